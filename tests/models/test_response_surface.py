import math

import numpy as np
import pytest
from scipy.stats import norm

from betaline import InputError, analyse

T = [500.0, 600.0, 700.0, 800.0, 900.0, 1000.0]
FIRE = {"T": {"distribution": "normal", "mean": 740, "std": 74, "unit": "degC"}}


def truth(temperature, time=900):
    return 0.018 * (temperature / 740) ** 2 * time / 900


SURFACE = {"type": "response_surface", "inputs": {"T": T}, "response": [truth(t) for t in T]}


def respond(variables=FIRE, **fields):
    return analyse({"kind": "response", "variables": variables, "model": SURFACE | fields})


def assess(method="form", variables=FIRE, **fields):
    model = SURFACE | fields
    return analyse(
        {"kind": "reliability", "variables": variables, "model": model, "method": method}
    )


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "runs.csv").write_text(text, encoding)
    return {"file": str(tmp_path / "runs.csv")}


@pytest.mark.parametrize("method", ["form", "sorm", "auto", "importance_sampling"])
def test_any_method_gets_the_closed_form_beta_and_the_probability_outside(method):
    result = assess(method, limit="30 mm")
    assert result.beta == pytest.approx(10 * (math.sqrt(30 / 18) - 1), abs=0.01)
    outside = norm.cdf(-240 / 74) + norm.sf(260 / 74)
    assert [w.code for w in result.warnings] == ["extrapolation"]
    assert f"{outside:.2g}" in result.warnings[0].message


def test_a_design_point_beyond_the_runs_is_named():
    messages = [w.message for w in assess(g="0.04 - response").warnings]
    assert any(m.startswith("At the design point: 'T' lies outside") for m in messages)


def test_the_corners_that_a_diamond_of_runs_leaves_count_as_outside():
    variables = {name: {"distribution": "uniform", "lower": -1, "upper": 1} for name in "ab"}
    a, b = [1, -1, 0, 0, 0], [0, 0, 1, -1, 0]
    model = {"type": "response_surface", "inputs": {"a": a, "b": b}, "response": a}
    result = analyse({"kind": "moments", "variables": variables, "model": model, "samples": 100})
    assert result.fit.probability_outside == pytest.approx(0.5, abs=0.015)


def test_inline_runs_are_in_the_variables_own_unit():
    variables = {"T": {"value": 740, "unit": "MPa"}}
    result = respond(variables, response=[1e3 * truth(t) for t in T], unit="mm")
    assert result.outputs["response"] == pytest.approx(0.018)
    assert (result.outputs["degree"], result.units["response"]) == (2, "m")


@pytest.mark.parametrize(
    ("separator", "mark", "encoding"), [(",", ".", "utf-8"), (";", ",", "utf-16")]
)
def test_a_spreadsheets_headers_give_the_units(tmp_path, separator, mark, encoding):
    rows = [("Gas (K)", "Deflection (mm)")]
    rows += [(f"{t + 273.15:.2f}", f"{-1e3 * truth(t):.8f}") for t in T]
    text = "\n".join(separator.join(cell.replace(".", mark) for cell in row) for row in rows)
    fields = {"inputs": {"T": "gas"}, "response": "deflection", "magnitude": True}
    result = respond(table=table(tmp_path, text, encoding), **fields)
    assert result.outputs["response"] == pytest.approx(0.018)


def test_an_abaqus_xy_report_has_a_column_for_each_run(tmp_path):
    names = [f"U2_{t:.0f}" for t in T]
    lines = ["", "".join(f"{name:>19}" for name in ["X", *names]), ""]
    for time in (0, 450, 900):
        values = [f"{-1e3 * truth(t, time):.5f}E-03" for t in T]
        lines.append("".join(f"{cell:>19}" for cell in [f"{time}.", *values]))
    fields = {"response": None, "histories": names, "times": "X", "time": "10 min"}
    result = respond(table=table(tmp_path, "\n".join(lines)), magnitude=True, **fields)
    assert result.outputs["response"] == pytest.approx(0.012, rel=1e-5)


def test_a_column_for_each_time_may_come_in_any_order():
    responses = [[truth(t, time) for t in T] for time in (900, 0, 300)]
    result = respond(response=None, responses=responses, times=[900, 0, 300], time=100)
    assert result.outputs["response"] == pytest.approx(0.002)
    assert result.curves["response"].y[0].values == pytest.approx([0, 0.006, 0.018])


def test_runs_with_their_own_increments_are_read_over_the_time_that_all_cover():
    rows = [(t, time, truth(t, time)) for t in T for time in (0, t / 3, 400 + t / 2)]
    inputs, times, response = np.array(rows).T.tolist()
    result = respond(inputs={"T": inputs}, times=times, response=response)
    assert result.outputs["response"] == pytest.approx(truth(740, 650))


def test_a_random_time_is_read_point_by_point():
    variables = {"T": 740, "t": {"distribution": "uniform", "lower": 0, "upper": 900}}
    responses = [[truth(t, time) for t in T] for time in (0, 300, 900)]
    fields = {"response": None, "responses": responses, "times": [0, 300, 900], "time": "t"}
    result = assess("monte_carlo", variables, limit=0.0135, **fields)
    assert result.pf == pytest.approx(0.25, rel=0.03)


@pytest.mark.parametrize(
    ("fields", "words"),
    [({"response": [0, 0, 0, 1, 1, 1]}, "misses a run"), ({"degree": 5}, "error is unknown")],
)
def test_a_fit_that_cannot_be_trusted_says_so(fields, words):
    (warning,) = respond(**fields).warnings
    assert warning.code == "poor_fit"
    assert words in warning.message


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"degree": 6}, "/degree", "too few runs for degree 6: it needs at least 7"),
        ({"inputs": {"T": [740]}, "response": [1]}, "/inputs/T", "too few runs"),
        ({"response": [1, 2, 3]}, "/response", "ragged"),
        ({"response": None, "histories": [[1, 2]] * 5 + [[1]], "times": [0, 1]},
         "/histories/5", "ragged"),
        ({"response": [1, 2, "n/a", 4, 5, 6]}, "/response/2", "non-numeric: .n/a. is text"),
        ({"inputs": {"T": [*T[:5], None]}}, "/inputs/T/5", "number"),
        ({"inputs": {"T": [*T[:5], True]}}, "/inputs/T/5", "number"),
        ({"response": "deflection"}, "/response", "give `table`"),
        ({"inputs": {"t": T}}, "/inputs/t", "Did you mean 'T'"),
        ({"inputs": {"T": [t / 1000 for t in T]}}, "/inputs/T", "own unit"),
        ({"time": 5}, "/time", "needs a table with `times`"),
        ({"response": None, "responses": [T, T], "times": [0, 9], "time": 10}, "/time", "0 to 9"),
        ({"unit": "m", "limit": "0.03 Pa"}, "/limit", "stress"),
        ({"limit": 30}, "/limit", "slip of the unit"),
        ({"g": "30 mm - response"}, "/g", "give `unit`"),
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_name(fields, pointer, words):
    with pytest.raises(InputError, match=words) as caught:
        respond(**fields)
    assert caught.value.errors[0].pointer == "/model" + pointer
