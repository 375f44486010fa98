"""Replies, players, trees, explanations and pictures."""

import pathlib
import pickle
import subprocess
import sys
import warnings
from xml.etree import ElementTree

import pytest

import qasp

EXAMPLES = pathlib.Path(__file__).parents[2] / "examples"
NIM = """left(4,0).
%@repeat t = 1..5
%@alternate
{ take(K,t) : K = 1..2, left(N,t-1), K <= N } = 1.
left(N-K,t) :- left(N,t-1), take(K,t).
"""
GUESS = "#exists z. #forall x. {x; z}.\n:- x, not z.\n:- z, not x."


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", qasp.QaspWarning)
        yield


@pytest.fixture(scope="module")
def nim():
    return qasp.solve(program=NIM).policy


def test_a_reply_is_for_one_turn_or_says_that_it_is_not(nim):
    assert [nim.reply(["take(2,2)"], turn=turn) for turn in (1, 2)] == [{"take(1,1)"}, {"take(1,3)"}]
    whole = nim.reply(["take(2,2)"], turn="all")
    with pytest.warns(qasp.QaspWarning, match="several turns") as caught:
        assert nim.reply(["take(2,2)"]) == whole >= {"take(1,1)", "take(1,3)"}
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="from 1 to"):
        nim.reply(turn=9)


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        (["take(1, 2)"], r"is read as `take\(1,2\)`"),
        (["take(1,2)", "tkae(2,2)"], r"did you mean `take\(2,2\)`"),
        ({"take(1,2)": True, "take(2,2)": False}, "as a dict"),
    ],
)
def test_a_reply_warns_of_atoms_that_it_would_misread(nim, given, warning):
    with pytest.warns(qasp.QaspWarning, match=warning):
        assert nim.reply(given, turn=2) == {"take(2,3)"}


def test_a_space_in_a_string_belongs_to_the_atom():
    policy = qasp.solve(program='#forall p("a b"). #exists q. {p("a b")}. q :- p("a b").').policy
    assert pickle.loads(pickle.dumps(policy)).reply('p("a b")') == {"q"}


def test_the_warnings_on_a_program_are_shown():
    with pytest.warns(qasp.QaspWarning, match="did you mean `umbrella`"):
        qasp.solve(program="#exists umbrela. #forall rain. { rain; umbrella }.")


def test_a_result_is_not_taken_for_its_verdict_in_silence():
    assert qasp.solve(program="a.")
    with pytest.warns(qasp.QaspWarning, match="this one is unsatisfiable"):
        assert qasp.solve(program=GUESS)


def test_a_player_answers_turn_by_turn_and_refuses_an_illegal_move(nim):
    player = nim.player()
    assert player.position.reply == {"take(1,1)"}
    for illegal in (["take(3,2)"], ["take(1,2)", "take(2,2)"], []):
        with pytest.raises(qasp.IllegalMove):
            player.move(illegal)
    assert (player.move("take(1, 2)"), player.is_over, player.position.winner) == (
        {"take(2,3)"},
        True,
        "exists",
    )
    assert "∀ has no move in section 4" in player.position.why()[0].message
    player.back()
    assert player.move(player.position.moves[1]) == {"take(1,3)"}


def test_a_forfeit_under_a_prefix_gets_a_warning():
    player = qasp.solve(EXAMPLES / "board-game.qasp").policy.player()
    with pytest.warns(qasp.QaspWarning, match="loses at once"):
        player.move([])


def test_every_leaf_of_a_tree_is_won_by_its_owner():
    def winners(position):
        return (
            [position.winner]
            if position.winner
            else [it for child in position.children.values() for it in winners(child)]
        )

    assert winners(qasp.solve(program=NIM).policy.root) == ["exists"] * 2
    assert winners(qasp.solve(program=GUESS).counter_policy.root) == ["forall"] * 2


def test_a_game_is_analysed_without_a_policy():
    marks = qasp.analyse(program=NIM).evaluate()
    assert {str(move): value.winner for move, value in marks.items()} == {
        "take(1,1)": "exists",
        "take(2,1)": "forall",
    }
    assert qasp.analyse(program=NIM, after=["take(2,1)"]).mover == "forall"
    assert qasp.solve(program=NIM, after="take(2,1)").satisfiable is False
    assert qasp.solve(program=NIM, after=[["take(2,1)"], "take(1,2)"]).satisfiable


def test_a_policy_is_played_at_the_depth_at_which_it_was_found():
    result = qasp.solve(EXAMPLES / "aspq/connect.aspq", deepen=("turns", 8, 9))
    assert (result.constants, len(result.policy.root.moves)) == ({"turns": "9"}, 4)


def test_a_changed_file_is_not_played(tmp_path):
    file = tmp_path / "nim.aspq"
    file.write_text(NIM)
    policy = qasp.solve(file).policy
    file.write_text(NIM.replace("left(4", "left(5"))
    with pytest.raises(RuntimeError, match="has changed"):
        policy.player()


@pytest.mark.parametrize("at_once", [False, True])
def test_an_explanation_has_its_constraints(at_once):
    explanation = qasp.solve(program=GUESS, explain=at_once).explain()
    assert ([cause.line for cause in explanation.causes], explanation.is_minimal) == ([2, 3], True)
    assert "no policy" in repr(explanation)


def test_models_know_whether_there_are_more():
    some = qasp.models(program="{a; b}. c :- a. #show a/0. #show b/0.", limit=3)
    assert (len(some), some.total, some.is_exact) == (3, 4, True)
    assert all((model.hidden == ["c"]) == ("a" in model.shown) for model in some)
    [best] = qasp.models(program="1 {a; b}. :~ a. [1] :~ b. [2]", optimal=True)
    assert (best.shown, best.cost) == (["a"], {0: 1})
    with pytest.raises(qasp.InputError):
        qasp.models(program="p(X).")


@pytest.mark.parametrize(
    ("comment", "shape", "count"),
    [
        ("at(Column, Row, Piece)", "polygon", 4),
        ("at(Column, Row, Piece) hex", "polygon", 2),
        ("at(From, To, Piece)", "polyline", 1),
    ],
)
def test_a_board_draws_itself_and_its_names_stay_text(comment, shape, count):
    board = qasp.solve(program=f'% qasp-board: {comment}\nat(1,2,"<b>"; 2,1,o).').board
    assert sorted(sum(board.pieces.values(), [])) == ['"<b>"', "o"]
    tags = [element.tag.split("}")[1] for element in ElementTree.fromstring(board._repr_svg_()).iter()]
    assert (tags.count(shape), tags.count("title"), "b" in tags) == (count, 2, False)


def test_a_tree_folds_in_a_notebook():
    policy = qasp.solve(EXAMPLES / "sensing.qasp").policy
    page = ElementTree.fromstring(policy._repr_html_().replace(" open>", ">"))
    assert len(page.findall("./details/div/details")) == 2
    assert "".join(page.itertext()).count("replace(") == policy.tree.count("replace(") == 4


def test_it_works_when_installed_into_a_folder(tmp_path):
    wheels = list((EXAMPLES.parent / ".tools/wheels").glob("*.whl"))
    if not wheels:
        pytest.skip("scripts/test builds the wheel")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", "--target", tmp_path, *wheels], check=True
    )
    script = "import qasp; print(qasp.executable(), qasp.solve(program='a.').model)"
    printed = subprocess.check_output([sys.executable, "-S", "-c", script], cwd=tmp_path, text=True)
    assert printed.startswith(str(tmp_path)) and printed.endswith("['a']\n")
