"""`sweep`, `design` and `sobol`."""

import math

import pytest

import betaline
from betaline import AnalysisError
from tests.expressions import codes, normal, refusal

LINEAR = {
    "variables": {"W": {"value": 0, "unit": "MPa"}, "S": normal(300, 40, unit="MPa")},
    "model": {"type": "expression", "g": "W - S"},
    "target_beta": 3.8,
}
CURVED = LINEAR | {"model": {"type": "expression", "g": "W^3/(1 MPa)^2/5e4 - S"}}
SOLUTION = ((300 + 3.8 * 40) * 5e4) ** (1 / 3)
SWEEP = {"kind": "sweep", "over": "W"}
DESIGN = {"kind": "design", "solve_for": "W"}


@pytest.mark.parametrize("method", ["auto", "form"])
def test_the_crossing_is_solved_for_between_coarse_points(method):
    result = betaline.analyse(CURVED | SWEEP | {"values": [350, 200], "method": method})
    expected = [(w**3 / 5e4 - 300) / 40 for w in (350, 200)]
    assert [point.beta for point in result.curve] == pytest.approx(expected, abs=0.01)
    assert result.crossing == pytest.approx(SOLUTION, rel=3e-4)


def test_a_curve_that_never_meets_the_target_has_no_crossing():
    assert betaline.analyse(LINEAR | SWEEP | {"values": [300, 350]}).crossing is None


def test_design_finds_the_value_from_a_bracket_with_infinite_betas():
    result = betaline.analyse(LINEAR | DESIGN | {"between": [-5000, 9000]})
    assert result.value == pytest.approx(452, abs=0.4)
    assert result.value_interval[0] < result.value < result.value_interval[1] < 453


def test_a_jump_across_the_target_is_declared_and_solved_on_its_safe_side():
    model = {"type": "expression", "g": "where(W > 2 MPa, 500 MPa, 400 MPa) - S"}
    result = betaline.analyse(
        LINEAR | DESIGN | {"model": model, "between": [1, 5], "method": "form"}
    )
    assert (result.value, result.beta) == pytest.approx((2, 5), abs=1e-4)
    assert codes(result) == {"beta_jumps"}


def test_no_sign_change_names_both_ends():
    with pytest.raises(AnalysisError, match=r"no sign change.* 1 at W = 340 and 2 at 380"):
        betaline.analyse(LINEAR | DESIGN | {"between": [340, 380], "method": "form"})


@pytest.mark.parametrize("name", ["S", "w", "idle"])
def test_only_a_constant_of_the_model_can_be_swept(name):
    variables = LINEAR["variables"] | {"idle": 1}
    assert (
        refusal(LINEAR | SWEEP | {"variables": variables, "over": name, "values": [1]}).pointer
        == "/over"
    )


def test_sobol_indices_of_ishigamis_function_hold_the_closed_form():
    angle = {"distribution": "uniform", "lower": -math.pi, "upper": math.pi}
    model = {"type": "expression", "g": "1e6 + sin(x) + 7*sin(y)^2 + 0.1*z^4*sin(x)"}
    result = betaline.analyse(
        {"kind": "sobol", "variables": dict.fromkeys("xyzw", angle), "model": model}
    )
    x, y, xz = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * math.pi**8 / 225
    exact = {"x": (x, x + xz), "y": (y, y), "z": (0, xz), "w": (0, 0)}
    assert result.std == pytest.approx(math.sqrt(x + y + xz), rel=1e-3)
    for row in result.indices:
        first, total = (part / (x + y + xz) for part in exact[row.variable])
        assert (row.first, row.total) == pytest.approx((first, total), abs=3e-3)
        assert abs(row.total - total) <= row.total_interval[1] - row.total_interval[0] < 0.01


def test_sobol_refuses_correlated_variables():
    asked = {"kind": "sobol", "variables": dict.fromkeys("ab", normal(0, 1))}
    asked |= {"model": {"type": "expression", "g": "a + b"}, "correlation": [["a", "b", 0.5]]}
    assert refusal(asked).pointer == "/correlation/0"
