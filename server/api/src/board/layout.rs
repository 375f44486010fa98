//! Where the cells of a hexagonal board, and the nodes and edges of a graph, are drawn.

use std::collections::{BTreeSet, VecDeque};

use fjadra::{Link, Node, SimulationBuilder};
use qasp_logic::show::{Drawing, Grid, Placed, Shape, Spot};
use qasp_syntax::Piece;

/// A graph is laid out from several starting points, and the best result is kept. There are only as many starts as keep the
/// pairs of nodes, summed over all starts, below this.
const MOST_PAIRS: usize = 20_000;
const MOST_STARTS: usize = 8;

/// The length of an edge, where the nodes are spread evenly. A mark has to fit between its nodes.
const EDGE_LENGTH: f64 = 1.6 * Spot::UNIT as f64;

type Point = [f64; 2];

/// Where a `piece` stands on the `grid`. An edge without a direction has its lower node as its column.
pub fn placed(grid: &Grid, piece: &Piece) -> Placed {
    let index = |all: &[String], term: &str| all.iter().take_while(|known| *known != term).count();
    let (mut column, mut row) = (index(&grid.columns, piece.column), index(&grid.rows, piece.row));
    if grid.drawing.as_ref().is_some_and(|drawing| drawing.shape == Shape::Graph) && column > row {
        std::mem::swap(&mut column, &mut row);
    }
    Placed { column, row, piece: index(&grid.pieces, piece.name) }
}

/// Draws the cells as hexagons. Each row stands half a cell further right than the one below it or, unless it `leans_right`,
/// further left.
pub fn hexagons(cells: BTreeSet<(usize, usize)>, leans_right: bool) -> Drawing {
    let spot = |(column, row): (usize, usize)| {
        let shift = row as i32 * Spot::UNIT / 2 * if leans_right { -1 } else { 1 };
        let y = row as f64 * f64::from(Spot::UNIT) * 0.75_f64.sqrt();
        Spot { column, row, x: column as i32 * Spot::UNIT + shift, y: y.round() as i32 }
    };
    Drawing { shape: Shape::Hex, spots: from_the_corner(cells.into_iter().map(spot).collect()) }
}

/// Lays out the nodes `0..count` so that their distances on the page are like those in the graph (Kamada and Kawai, "An
/// Algorithm for Drawing General Undirected Graphs", 1989). A pair of equal nodes among the `pairs` is no edge.
pub fn graph(count: usize, pairs: Vec<(usize, usize)>, is_directed: bool) -> Drawing {
    let ends =
        |(from, to): (usize, usize)| if is_directed { (from, to) } else { (from.min(to), from.max(to)) };
    let edges: BTreeSet<(usize, usize)> =
        pairs.into_iter().filter(|(from, to)| from != to).map(ends).collect();
    let distances = distances(count, &edges);
    let starts = (MOST_PAIRS / distances.len().max(1)).clamp(1, MOST_STARTS);
    let layouts = (0..starts as u64).map(|seed| relaxed(count, &distances, seed));
    let best = layouts.min_by_key(|points| (stress(points, &distances) * 100.0) as u64).unwrap_or_default();
    let points = lying_flat(&best);

    let nearest =
        distances.iter().map(|&(one, other, _)| apart(points[one], points[other])).fold(1.0, f64::min);
    let scale = EDGE_LENGTH.max(f64::from(Spot::UNIT) / nearest.max(0.2));
    let spot = |(column, row): (usize, usize)| {
        let [x1, y1] = points[column];
        let [x2, y2] = points[row];
        // Two arrows between the same nodes each have their spot nearer their own start.
        let share = if column != row && is_directed && edges.contains(&(row, column)) { 0.37 } else { 0.5 };
        let [x, y] = [x1 + (x2 - x1) * share, y1 + (y2 - y1) * share].map(|it| (it * scale).round() as i32);
        Spot { column, row, x, y }
    };
    let spots = (0..count).map(|node| (node, node)).chain(edges.iter().copied()).map(spot).collect();
    Drawing { shape: if is_directed { Shape::Digraph } else { Shape::Graph }, spots: from_the_corner(spots) }
}

/// Each pair of nodes, with the length of a shortest path between them. Unconnected ones are one step further than any others.
fn distances(count: usize, edges: &BTreeSet<(usize, usize)>) -> Vec<(usize, usize, f64)> {
    let mut neighbours = vec![Vec::new(); count];
    for &(from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut pairs: Vec<(usize, usize, Option<u32>)> = Vec::new();
    for start in 0..count {
        let mut steps = vec![None; count];
        let mut waiting = VecDeque::from([(start, 0)]);
        while let Some((node, distance)) = waiting.pop_front() {
            if steps[node].is_none() {
                steps[node] = Some(distance);
                waiting.extend(neighbours[node].iter().map(|&next| (next, distance + 1)));
            }
        }
        pairs.extend((start + 1..count).map(|other| (start, other, steps[other])));
    }
    let unconnected = pairs.iter().filter_map(|pair| pair.2).max().unwrap_or(0) + 1;
    pairs.into_iter().map(|(one, other, steps)| (one, other, steps.unwrap_or(unconnected).into())).collect()
}

/// Puts a spring between each pair of nodes, and lets them settle from a random start.
fn relaxed(count: usize, distances: &[(usize, usize, f64)], seed: u64) -> Vec<Point> {
    let mut random = fastrand::Rng::with_seed(seed);
    let nodes: Vec<Node> = (0..count).map(|_| Node::default().position(random.f64(), random.f64())).collect();
    let lengths: Vec<f64> = distances.iter().map(|pair| pair.2).collect();
    // Far nodes pull less, so that edges keep their length.
    let strengths: Vec<f64> = lengths.iter().map(|length| (2.0 / (length * length)).min(0.7)).collect();
    let springs = Link::new(distances.iter().map(|&(one, other, _)| (one, other)))
        .distance(move |_: &_, index: usize| lengths[index])
        .strength(move |_: &_, index: usize| strengths[index]);
    let mut simulation = SimulationBuilder::default().build(nodes).add_force("springs", springs);
    simulation.step();
    simulation.positions().collect()
}

/// How far the distances on the page are from those in the graph.
fn stress(points: &[Point], distances: &[(usize, usize, f64)]) -> f64 {
    let error =
        |&(one, other, wanted): &(usize, usize, f64)| apart(points[one], points[other]) / wanted - 1.0;
    distances.iter().map(|pair| error(pair).powi(2)).sum()
}

/// Turns the picture in steps of three degrees until it is least tall.
fn lying_flat(points: &[Point]) -> Vec<Point> {
    let turned = |degrees: u32| -> Vec<Point> {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        points.iter().map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect()
    };
    let height = |points: &Vec<Point>| {
        let heights = || points.iter().map(|point| (point[1] * 1000.0) as i64);
        heights().max().unwrap_or(0) - heights().min().unwrap_or(0)
    };
    (0..180).step_by(3).map(turned).min_by_key(height).unwrap_or_default()
}

fn apart([x1, y1]: Point, [x2, y2]: Point) -> f64 {
    (x1 - x2).hypot(y1 - y2)
}

/// Moves the `spots` so that the least coordinates are 0.
fn from_the_corner(spots: Vec<Spot>) -> Vec<Spot> {
    let left = spots.iter().map(|spot| spot.x).min().unwrap_or(0);
    let top = spots.iter().map(|spot| spot.y).min().unwrap_or(0);
    spots.into_iter().map(|spot| Spot { x: spot.x - left, y: spot.y - top, ..spot }).collect()
}
