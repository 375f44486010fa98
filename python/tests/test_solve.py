"""The installed package, as a user has it."""

import pathlib
import pickle
import signal
import subprocess
import sys
import time

import pytest

import qasp

EXAMPLES = pathlib.Path(__file__).parents[2] / "examples"
COPY = "#forall x. #exists z. {x; z}. :- x, not z. :- z, not x."
ENDLESS = "n(0). n(X+1) :- n(X)."


def test_the_command_comes_with_the_package():
    for command in ([qasp.executable()], [sys.executable, "-m", "qasp"]):
        assert subprocess.check_output([*command, "--version"], text=True).startswith("qasp ")


def test_a_policy_replies_and_is_counted_on_demand():
    result = qasp.solve(program=COPY)
    assert (result.satisfiable, result.counter_policy, result.cost, result.count) == (True, None, None, 1)
    assert [result.policy.reply(played) for played in ([], ["x"], "x")] == [set(), {"z"}, {"z"}]


def test_files_a_text_and_constants_go_together():
    sensing = EXAMPLES / "sensing.qasp"
    policy = qasp.solve(sensing, verify=True).policy
    assert policy.reply({"signal(1)"}, turn="all") == {"probe(2,1)", "probe(3,2)", "replace(3)"}
    for lost in (
        qasp.solve([sensing], constants={"segments": 5}),
        qasp.solve([str(sensing)], program=":- probe(2,1)."),
    ):
        assert (lost.satisfiable, lost.policy, lost.count) == (False, None, 0)
        assert lost.counter_policy.reply([], turn="all") <= set(lost.counter_policy.json["atoms"])


def test_cost_depth_and_model():
    assert qasp.solve(program="%@exists\n1 {a; b}.\n%@global\n:~ a. [3@1] :~ b. [2@1]").cost == {1: 2}
    assert qasp.solve(program="#exists a. {a}. :- h < 3.", deepen=("h", 1, 9)).constants == {"h": "3"}
    assert qasp.solve(program="{tea}. :- not tea.").model == ["tea"]


def test_a_count_may_be_long():
    result = qasp.solve(program="#forall x(1..14). #exists z. {x(1..14); z}.", count=True)
    assert result.count == 2**2**14


def test_a_notebook_gets_the_tree_as_text():
    policy = qasp.solve(program='#forall p("<b>"). #exists q(1). {p("<b>"); q(1)}. q(1) <-> p("<b>").').policy
    assert '∀ p("<b>") → ∃ q(1)' in repr(policy)
    assert "&lt;b&gt;" in policy._repr_html_() and "<b>" not in policy._repr_html_()


def test_errors_have_their_place(tmp_path):
    file = tmp_path / "-bad.lp"
    file.write_text("a.\n  p(X).\n")
    with pytest.raises(qasp.InputError, match=r"bad.lp:2:5: .*unsafe") as caught:
        qasp.solve(file)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.file, copy.line, copy.column, copy.errors[0].code) == (str(file), 2, 5, "unsafe-variable")
    with pytest.raises(qasp.InputError, match="no such file"):
        qasp.solve(tmp_path / "absent.lp")
    with pytest.raises(ValueError, match="not the name of a constant"):
        qasp.solve(program=COPY, constants={"N": 1})


@pytest.mark.parametrize(("limit", "word"), [({"time_limit": 0.2}, "time"), ({"memory_limit": 64}, "memory")])
def test_a_limit_leaves_it_unknown(limit, word):
    result = qasp.solve(program=ENDLESS, **limit)
    assert (result.satisfiable, result.policy, result.count) == (None, None, None)
    assert f"{word} limit" in result.cause


def descendants(pid):
    children = [
        child
        for task in pathlib.Path(f"/proc/{pid}/task").glob("*/children")
        for child in task.read_text().split()
    ]
    return children + [below for child in children for below in descendants(child)]


def is_alive(pid):
    try:
        return pathlib.Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.skipif(not pathlib.Path("/proc/thread-self/children").exists(), reason="it reads /proc")
def test_ctrl_c_ends_the_solver():
    script = (
        f"import qasp, signal; signal.signal(2, signal.default_int_handler); qasp.solve(program={ENDLESS!r})"
    )
    user = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True)
    wait_until(lambda: len(descendants(user.pid)) == 2)
    solvers = descendants(user.pid)
    user.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in user.communicate()[1]
    wait_until(lambda: not any(map(is_alive, solvers)))


def test_the_example_in_the_manual_runs(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES.parent)
    examples = pathlib.Path("docs/python.md").read_text("utf-8").split("```python")[1:]
    exec("".join(example.split("```")[0] for example in examples), {})
    assert capsys.readouterr().out.startswith("∃ probe(2,1)")


def test_a_plan_with_sensing_is_a_cheapest_one():
    plan = """
%@observe signal/0
%@forall
{ broken(1..2) } = 1.
%@exists
{ probe(cheap; dear) }.
%@forall
signal :- probe(_), broken(1).
%@exists
{ replace(1..2) } = 1.
%@constraint
:- broken(S), not replace(S).
:~ probe(cheap). [1]
:~ probe(dear). [5]
"""
    result = qasp.solve(program=plan)
    assert result.cost == {0: 1}
    assert result.policy.reply(["signal"], turn="all") == {"probe(cheap)", "replace(1)"}
    assert qasp.solve(program=plan, ignore_costs=True).cost is None
