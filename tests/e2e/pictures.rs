//! Boards: whose the pieces are, hexagons, and graphs.

use serde_json::{Value, json};

use crate::support::{assert_contains, each, qasp};

fn grid(program: &str) -> Value {
    qasp("analyse --no-marks --format json", program).json()["position"]["grid"].take()
}

fn distance(one: &Value, other: &Value) -> f64 {
    let apart = |axis: &str| one[axis].as_f64().unwrap() - other[axis].as_f64().unwrap();
    apart("x").hypot(apart("y"))
}

#[test]
fn a_piece_belongs_to_the_player_who_places_it() {
    let turns = "% qasp-board: at(Column, Row, Piece, Time)
        piece(black,1; white,0). at(3,1,wall,0).
        %@repeat t = 1..2
        %@alternate
        { put(C,t) : C = 1..3, not at(C,_,_,t-1) } = 1.
        at(C,1,P,t) :- put(C,t), piece(P,t\\2).
        at(C,R,P,t) :- at(C,R,P,t-1).";
    let found = grid(turns);
    assert_eq!(
        [&found["pieces"], &found["owners"]],
        [&json!(["black", "wall", "white"]), &json!(["exists", null, "forall"])]
    );
    assert_eq!(grid(include_str!("../../examples/connect.qasp"))["owners"], json!(["forall", "exists"]));
    let by_code = "% qasp-board: at(Column, Row, Piece)
        #forall bit. #exists does(o,1..2), does(x,1..2). { bit }. { does(o,1..2); does(x,1..2) }.
        does(o,1) :- bit. does(o,2) :- not bit. at(C,1,P) :- does(P,C). :- does(x,C), does(o,C). :- not does(x,_).";
    // Here ∃ would pick O's move, were that not forbidden.
    let by_code = &format!("{by_code} {{ does(o,3) }}. :- does(o,3).");
    assert_eq!(grid(by_code)["owners"], json!(["forall", "exists"]));
}

#[test]
fn hexagons_touch_just_their_six_neighbours() {
    for (options, diagonal) in
        [("hex", -1), ("hex rows-down", -1), ("hex-mirrored", 1), ("rows-down hex-mirrored", 1)]
    {
        let found = grid(&format!(
            "% qasp-board: at(Column, Row) {options}\n#exists at(1..3,1..3). {{ at(1..3,1..3) }} = 1."
        ));
        let spots = found["drawing"]["spots"].as_array().unwrap();
        let number = |spot: &Value, axis: &str| -> i32 {
            found[format!("{axis}s")][spot[axis].as_u64().unwrap() as usize]
                .as_str()
                .unwrap()
                .parse()
                .unwrap()
        };
        for (one, other) in spots.iter().flat_map(|one| spots.iter().map(move |other| (one, other))) {
            let [right, up] = ["column", "row"].map(|axis| number(one, axis) - number(other, axis));
            let touches = right.abs() + up.abs() == 1 || right * up == diagonal;
            assert_eq!((distance(one, other) - 100.0).abs() < 1.0, touches, "{options}: {one} {other}");
        }
    }
    let printed =
        qasp("solve", "% qasp-board: at(Column, Row, Piece) hex\nat(1,1,x; 2,1,o; 1,2,o; 2,2,x).").stdout;
    assert_contains(printed, "  2  o   x\n1  x   o\n   1   2");
}

#[test]
fn a_graph_has_its_pieces_on_nodes_and_its_marks_on_edges() {
    let program = "% qasp-board: road(From, To), town(Node), at(Node), closed(From, To)
        town(a; b; c; lonely). road(a,b; c,b). at(a). closed(c,b).";
    assert_contains(qasp("solve", program).stdout, "    at: a\nclosed: b — c");
    let directed = program.replacen("closed(From, To)", "closed(From, To) directed", 1);
    assert_contains(qasp("solve", &directed).stdout, "closed: c → b");
    let found = &qasp("solve --format json", program).json()["model"]["grid"];
    assert_eq!(each(&found["columns"], ""), ["a", "b", "c", "lonely"]);
    assert_eq!(each(&found["drawing"]["spots"], "/row"), ["0", "1", "2", "3", "1", "2"]);
}

#[test]
fn a_layout_keeps_nodes_apart_and_neighbours_near() {
    let lattice = "link((X,Y),(X+1,Y)) :- X = 1..4, Y = 1..5. link((X,Y),(X,Y+1)) :- X = 1..5, Y = 1..4.";
    for edges in [lattice, "link(N,(N+1)\\12) :- N = 0..11.", "link(N/2,N) :- N = 2..31.", "link(1,1)."] {
        let program = format!("% qasp-board: link(From, To)\n{edges}");
        let found = qasp("solve --format json", &program).json()["model"]["grid"].take();
        let (nodes, edges) =
            found["drawing"]["spots"].as_array().unwrap().split_at(each(&found["columns"], "").len());
        for (index, one) in nodes.iter().enumerate() {
            assert!(nodes[..index].iter().all(|other| distance(one, other) > 98.0), "{program}");
        }
        let node = |edge: &Value, end: &str| &nodes[edge[end].as_u64().unwrap() as usize];
        let lengths: Vec<f64> =
            edges.iter().map(|edge| distance(node(edge, "column"), node(edge, "row"))).collect();
        assert!(
            lengths.iter().all(|one| lengths.iter().all(|other| *one < 2.0 * other)),
            "{lengths:?}\n{program}"
        );
    }
}

#[test]
fn a_comment_that_describes_no_picture_says_why() {
    for (comment, why) in [
        ("at(Node, Row)", "a graph a `Node`, or a `From` and a `To`"),
        ("at(Column, Row) hexx", "`hexx` is not `rows-down`"),
        ("at(From, To) hex", "`hex` is not for a graph"),
        ("at(Column, Row) directed", "`directed` is not for a board of cells"),
        ("at(Column, Row), on(Node)", "and not both"),
        ("at(From, To)", "at most 150 nodes, and this one has 200"),
        ("", "is not an atom"),
    ] {
        assert_contains(qasp("check", &format!("% qasp-board: {comment}\nat(1..200,1). on(1).")).stderr, why);
    }
}
