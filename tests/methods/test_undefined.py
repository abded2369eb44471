import pytest
from scipy import stats

import betaline
from betaline import AnalysisError
from tests.expressions import codes, normal, solve

STANDARD = normal(0, 1)


@pytest.mark.parametrize("method", ["auto", "form", "monte_carlo", {"type": "dpm", "load": "s"}])
def test_an_undefined_region_that_matters_fails_every_method_and_names_its_variable(method):
    with pytest.raises(AnalysisError, match=r"undefined.* 'head' = -") as caught:
        solve("5 - s - head^1.5", method, head=normal(1.2, 0.4), s=STANDARD)
    assert "'s'" not in caught.value.detail


@pytest.mark.parametrize(("edge", "outcome"), [(4.0, "fails"), (4.5, "warns"), (7.0, "silent")])
def test_the_line_is_drawn_at_one_percent_of_pf(edge, outcome):
    # pf is 1.3e-3; the undefined region holds 3e-5, 3e-6 or 1e-12, along no axis.
    names = [f"x{i}" for i in range(16)]
    g = f"3 - s + 0*sqrt({4 * edge} + {' + '.join(names)})"
    try:
        result = solve(g, "form", s=STANDARD, **dict.fromkeys(names, STANDARD))
    except AnalysisError:
        assert outcome == "fails"
    else:
        assert outcome == ("warns" if "undefined_region" in codes(result) else "silent")


def test_a_guarded_root_is_defined_everywhere():
    result = solve("3 - s + 0*where(x > 0, sqrt(x), 0)", s=STANDARD, x=normal(1, 1))
    assert result.pf == pytest.approx(stats.norm.sf(3), rel=0.04)
    assert not codes(result)


def test_an_input_outside_the_models_domain_is_undefined():
    model = {"type": "sdof", "mass": "m", "stiffness": 4e6, "resistance": 8e4, "peak_force": "F"}
    model |= {"duration": 0.08, "limit_deflection": 0.2}
    variables = {"m": normal(1000, 500), "F": normal(5e4, 1e4)}
    with pytest.raises(AnalysisError, match="'m' = -"):
        betaline.analyse({"kind": "reliability", "variables": variables, "model": model})
