import pytest

import betaline
from tests.expressions import normal, refusal

UFC = {
    "type": "sdof", "mass": "2.5 kip*s^2/ft", "stiffness": "9860 kip/ft", "resistance": "750 kip",
    "peak_force": "1000 kip", "duration": "100 ms",
}  # fmt: skip


@pytest.mark.parametrize("rise", [0, "30 ms", "100 ms"])
def test_the_history_reaches_the_reported_peak(rise):
    result = betaline.analyse({"kind": "response", "model": UFC | {"rise_time": rise}})
    history = result.curves["deflection"].y[0].values
    assert max(history) == pytest.approx(result.outputs["max_deflection"], rel=1e-3)


def test_ductility_is_the_chart_reading_of_ufc_3_340_02_example_3a_5():
    result = betaline.analyse({"kind": "response", "model": UFC})
    assert result.outputs["ductility"] == pytest.approx(3.7, rel=0.02)


def test_g_replaces_the_models_own_limit():
    asked = {
        "kind": "reliability",
        "variables": {"F": normal(800, 80, unit="kip")},
        "method": "form",
    }
    model = UFC | {"peak_force": "F"}
    own = betaline.analyse(asked | {"model": model | {"limit_ductility": 3}})
    given = betaline.analyse(
        asked | {"model": model | {"g": "3*yield_deflection - max_deflection"}}
    )
    assert given.beta == pytest.approx(own.beta)
    assert "limit_deflection" in refusal(asked | {"model": model}).detail


@pytest.mark.parametrize(
    ("field", "value"), [("rise_time", "1 s"), ("mass", 0), ("mass", "2 kN"), ("duration", "9 h")]
)
def test_an_impossible_input_is_refused_at_its_field(field, value):
    assert refusal({"kind": "response", "model": UFC | {field: value}}).pointer == f"/model/{field}"
