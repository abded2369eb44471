import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import betaline
from betaline import InputError
from betaline.inputs.units import parse_unit
from tests.expressions import normal, refusal, request, solve

# NIST SP 811, appendix B.
FACTORS = {
    "mm": 1e-3, "ft": 0.3048, "in": 0.0254, "kip": 4448.222, "ksi": 6.894757e6, "psi": 6894.757,
    "bar": 1e5, "t": 1e3, "h": 3600, "ms": 1e-3, "kNm": 1e3, "psf": 47.88026, "deg": 1.745329e-2,
    "kgf": 9.80665, "lb": 0.4535924, "g": 9.80665,
}  # fmt: skip


@given(
    st.lists(
        st.tuples(st.sampled_from("*/"), st.sampled_from(list(FACTORS)), st.integers(1, 3)),
        max_size=5,
    )
)
def test_a_compound_unit_is_the_product_of_published_factors(factors):
    text, expected = "m", 1.0
    for operator, word, power in factors:
        text += f"{operator}{word}^{power}"
        expected *= FACTORS[word] ** (power if operator == "*" else -power)
    assert parse_unit(text).factor == pytest.approx(expected, rel=1e-5, abs=0)


@settings(max_examples=400)
@given(st.text(max_size=12) | st.text("mkNsK°C/*^()-12 .%", max_size=12))
def test_any_text_is_a_unit_or_an_input_error(text):
    try:
        assert parse_unit(text).factor > 0
    except InputError as error:
        assert str(error)


@pytest.mark.parametrize(
    "text", ["ton", "mPa", "W/mK", "W/m K", "C", "volt", "m**9**9**9", "m/", "(m"]
)
def test_a_unit_that_misleads_or_is_malformed_is_refused(text):
    with pytest.raises(InputError):
        parse_unit(text)


def test_mixed_units_give_the_beta_of_one_unit():
    ksi = FACTORS["ksi"] / 1e6
    result = solve(
        "R - S", "form", R=normal(400, 30, unit="MPa"), S=normal(300 / ksi, 40 / ksi, unit="ksi")
    )
    assert result.beta == pytest.approx(2, abs=1e-5)
    assert result.design_point == pytest.approx({"R": 364, "S": 364 / ksi})


def test_temperatures_on_different_scales_compare_rightly():
    result = solve("A - B", "form", A=normal(873.15, 30, unit="K"), B=normal(932, 72, unit="degF"))
    assert result.beta == pytest.approx(2)


@pytest.mark.parametrize(
    ("g", "word"),
    [
        ("R - F", "dimension"), ("R - 300", "dimension"), ("R - k", "dimension"),
        ("log(R)", "dimension"), ("R^k", "dimension"), ("max(R, F)", "dimension"),
        ("T^4", "ambiguous"), ("T - 500", "dimension"),
    ],
)  # fmt: skip
def test_terms_that_do_not_fit_are_refused(g, word):
    units = {"R": "MPa", "F": "kN", "T": "K"}
    variables = {name: normal(400, 30, unit=unit) for name, unit in units.items()}
    fault = refusal(request(g, k=normal(1, 0.1), **variables))
    assert (fault.pointer, word in fault.detail) == ("/model/g", True)


@pytest.mark.parametrize("g", ["k*R - 300 MPa", "R/(300 MPa) - k", "max(R, 0) - k*300 MPa"])
def test_a_factor_without_a_unit_fits_anywhere(g):
    assert solve(g, "form", R=normal(400, 50, unit="MPa"), k=1).beta == pytest.approx(2)


def test_a_variable_without_a_unit_is_si_in_a_model_input():
    model = {"type": "sdof", "mass": "M", "stiffness": "4 MN/m", "resistance": 1e9}
    model |= {"peak_force": "p*A", "duration": "1 s"}
    variables = {"M": 1000, "A": 2, "p": {"value": 0.2, "unit": "bar"}}
    result = betaline.analyse({"kind": "response", "variables": variables, "model": model})
    assert result.outputs["max_deflection"] == pytest.approx(2 * 4e4 / 4e6, rel=0.03)
    bad = refusal({"kind": "response", "variables": variables, "model": model | {"duration": "p"}})
    assert (bad.pointer, "dimension" in bad.detail) == ("/model/duration", True)
