"""Running models of the .gdp language."""

import os
import pickle
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from models import ENDLESS

import gdp

TRANSPORT = """
set From = {"b", "a"}
set To = {"y", "x", "z"}
param cost[From, To] = 1
param need[To] = {} default 0
var ship[From, To] >= 0
constraint demand[t in To]: sum(ship[:, t]) >= need[t]
let sent[f in From] = sum(ship[f, :])
minimize total: sum(cost * ship)
"""
COSTS = {("b", "y"): 1, ("b", "x"): 5, ("b", "z"): 2, ("a", "y"): 4, ("a", "x"): 3, ("a", "z"): 6}


@pytest.mark.parametrize(
    ("cost", "need"),
    [
        (COSTS, {"x": 20, "y": 10}),
        ([[1, 5, 2], [4, 3, 6]], (10, 20, 0)),
        (np.array([[1, 5, 2], [4, 3, 6]], dtype=np.float32), np.array([10, 20, 0])),
        (pd.Series(COSTS), pd.Series({"z": None, "x": 20, "y": 10})),
        (pd.Series(COSTS).unstack(), pd.Series([10, 20, 0])),
        (
            {"a": {"x": 3, "y": 4, "z": 6}, "b": {"x": 5, "y": 1, "z": 2}},
            {"x": np.int8(20), "y": 10},
        ),
    ],
)
def test_each_kind_of_data_gives_the_same_model(cost, need):
    result = gdp.solve(TRANSPORT, {"cost": cost, "need": need}, duals=True)
    assert (result.status, result.objective) == ("optimal", pytest.approx(70))
    assert result["total"] == pytest.approx(70)
    assert result["sent"] == pytest.approx({"b": 10, "a": 20})
    assert result.duals["demand"]["x"] == pytest.approx(3)


def test_results_keep_the_order_of_their_sets():
    ship = gdp.solve(TRANSPORT, {"cost": COSTS, "need": [10, 20, 0]})["ship"]
    expected = np.array([[10, 0, 0], [0, 20, 0]])
    assert np.asarray(ship) == pytest.approx(expected)
    assert ship.to_series()["a", "x"] == pytest.approx(20)
    frame = pd.DataFrame(expected, index=["b", "a"], columns=["y", "x", "z"], dtype=float)
    pd.testing.assert_frame_equal(ship.to_frame(), frame, atol=1e-6)


def test_any_string_stays_a_string():
    names = ['a"}\nassert false #', "x,y]", "\\n", "“quoted”", "1", "for", "𝛑"]
    model = 'set S = {"a"}; param w[S] = 0; var x[s in S] >= w[s]; minimize sum(x)'
    weights = {name: float(i) for i, name in enumerate(names)}
    assert gdp.solve(model, {"S": names, "w": weights})["x"] == pytest.approx(weights)


def test_sets_of_tuples_and_scalars():
    model = """
        set Arcs = {(0, 0)}; param big = false; param label = ""; param top = 0
        var f[Arcs] in [0, if big then top else 1]
        maximize sum(f)"""
    data = {"Arcs": {(2, "c"), (1, "b")}, "big": np.True_, "label": "7", "top": 2.5}
    result = gdp.solve(model, data, evaluate=["Arcs", "2 * sum(f)", "-inf"])
    assert result["f"] == {(1, "b"): 2.5, (2, "c"): 2.5}
    assert result["Arcs"] == [(1, "b"), (2, "c")]
    assert (result["label"], result["2 * sum(f)"], result["-inf"]) == ("7", 10, -np.inf)


def test_data_larger_than_a_command_line():
    data = np.random.default_rng(1).normal(size=30_000)
    result = gdp.solve(f"param a[1..{len(data)}] = 0; var x >= max(a); minimize x", {"a": data})
    assert np.array_equal(result["a"], data)
    assert result["x"] == data.max()


@pytest.mark.parametrize(
    "need",
    [[1, np.nan, 2], pd.Series([1, 2], index=["x", "x"]), None, np.datetime64(1, "ns"), 2**60 + 1],
)
def test_unclear_data_is_refused(need):
    with pytest.raises((ValueError, TypeError), match="param need"):
        gdp.solve(TRANSPORT, {"need": need})


def test_disjunctions_come_back_as_their_cases():
    result = gdp.solve(
        """
        var x[1..2] in [0, 9]
        disjunction side[i in 1..2] { case low { x[i] <= 1 }; case high { x[i] >= 8 } }
        minimize x[1] - x[2]""",
        using="hull",
    )
    assert result["side"] == {1: {"low": True, "high": False}, 2: {"low": False, "high": True}}
    assert result["side"].to_frame()["high"].tolist() == [False, True]
    assert result["side[2].high"] == 1
    assert result.method == "hull"


def test_a_script_runs_whole_and_solve_stops_at_its_first_solve(tmp_path, capsys):
    (tmp_path / "floor.csv").write_text("name,floor\na,2\n")
    script = tmp_path / "my model.gdp"
    script.write_text(
        'data t = read("floor.csv"); var x >= t.floor[1]; minimize x\n'
        'solve; x >= 5; solve; print "x:", x'
    )
    assert gdp.solve(str(script))["x"] == 2
    result = gdp.run(script, tee=True)
    assert result["x"] == 5
    assert result["t"]["name"] == {1: "a"}
    assert "x: 5" in result.output
    assert capsys.readouterr().out == result.output


def test_a_file_of_another_format(tmp_path):
    file = tmp_path / "small.lp"
    file.write_text("Maximize\n obj: x + 2 y\nSubject To\n cap: x + y <= 4\nEnd\n")
    result = gdp.solve(file, duals=True)
    assert (result["y"], result.duals["cap"]) == pytest.approx((4, 2))
    file.write_text("Maximize\n obj: x\nSubject To\n cap: x <= <= 4\nEnd\n")
    with pytest.raises(gdp.ModelError) as caught:
        gdp.solve(file)
    assert (caught.value.file, caught.value.line) == (str(file), 4)


def test_no_point_is_a_status_and_no_error():
    result = gdp.solve("var x in [0, 1]; x >= 2", evaluate=["x + 1"], duals=True)
    assert (result.status, result.objective, bool(result)) == ("infeasible", None, False)
    with pytest.raises(KeyError, match="infeasible"):
        result["x"]


def test_errors_have_their_position():
    with pytest.raises(gdp.ModelError, match="\\^~~~~") as caught:
        gdp.solve("var width\n0 ≤ widht\nminimize nothing")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column, error.hint) == (2, 5, "did you mean `width`?")
    assert [fault.line for fault in error.faults] == [2, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "absent.gdp"}, "absent.gdp"),
        ({"params": {"neeed": 1}}, "did you mean need"),
        ({"params": {"need": {"w": 1}}}, "not among the indices"),
        ({"using": "magic"}, "magic"),
        ({"time_limit": "soon"}, "time_limit"),
        ({"evaluate": ["ship +"]}, "expected"),
    ],
)
def test_wrong_arguments(arguments, message):
    with pytest.raises(gdp.Error, match=message):
        gdp.solve(**{"model": TRANSPORT, **arguments})


def test_warnings_point_at_the_caller():
    with pytest.warns(gdp.ModelWarning, match="cross") as caught:
        gdp.solve("var x in [2, 1]")
    assert caught[0].filename == __file__


def test_results_can_go_to_another_process():
    result = pickle.loads(pickle.dumps(gdp.solve(TRANSPORT)))
    assert result["ship"].to_numpy().shape == (2, 3)


def test_a_program_that_gives_no_answer(monkeypatch):
    monkeypatch.setenv("GDP_BINARY", sys.executable)
    with pytest.raises(gdp.Error, match="no answer"):
        gdp.solve(TRANSPORT)


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(how):
    program = f"""
        import gdp, signal
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        try:
            gdp.solve({ENDLESS!r}, tee=True, verbose=True, threads=1, time_limit=120)
        except gdp.Interrupted as stop:
            print("caught", stop.result.status)
        """
    command = [sys.executable, "-c", textwrap.dedent(program)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as python:
        python.stdout.readline()  # the log has begun
        (solver,) = [p for p in os.listdir("/proc") if p.isdigit() and parent(p) == python.pid]
        python.send_signal(how)
        output = python.stdout.read()
    assert ("caught interrupted" in output) == (how == signal.SIGINT)
    deadline = time.monotonic() + 60
    while how == signal.SIGKILL and running(solver) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not running(solver)


def parent(pid):
    try:
        return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


def test_complex_numbers():
    result = gdp.solve("param c = 0; var z complex; z == 2 * conj(c)", {"c": np.complex128(1 - 3j)})
    assert result["z"] == pytest.approx(2 + 6j)
