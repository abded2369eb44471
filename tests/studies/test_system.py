import json
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from betaline import AnalysisError, InputError, analyse

Z = np.linspace(-12, 12, 9601)
WEIGHTS = stats.norm.pdf(Z) * (Z[1] - Z[0])
RESISTANCES = {"a": (100, 10), "b": (105, 12), "c": (95, 8)}


def normal(mean=0, std=1):
    return {"distribution": "normal", "mean": mean, "std": std}


def system(variables, limits, cut_sets, **fields):
    components = {name: {"type": "expression", "g": g} for name, g in limits.items()}
    request = {"kind": "system", "variables": variables, "components": components}
    return request | {"cut_sets": cut_sets} | fields


def under_one_load(cut_sets, load=60, forms=("{}",) * 3):
    variables = {f"R{name}": normal(*moments) for name, moments in RESISTANCES.items()}
    limits = {name: form.format(f"R{name} - S") for name, form in zip("abc", forms, strict=True)}
    return system(variables | {"S": normal(load, 10)}, limits, cut_sets)


def given_the_load(load=60):
    """Each component's pf at every node of the integral, where they are independent."""
    return [stats.norm.cdf(load + 10 * Z, *moments) for moments in RESISTANCES.values()]


def assert_estimates(found, exact):
    """Within twice its own 95 % margin."""
    low, high = found.pf_interval
    assert abs(found.pf - exact) < high - low < 0.1 * exact


def test_a_series_has_its_exact_pf_bounds_and_importances():
    found = analyse(under_one_load("series"))
    a, b, c = given_the_load()
    pf = WEIGHTS @ (1 - (1 - a) * (1 - b) * (1 - c))
    pfs = np.array([a, b, c]) @ WEIGHTS
    assert_estimates(found, pf)
    assert found.pf_independent == pytest.approx(1 - np.prod(1 - pfs), rel=0.03)
    ab, ac, bc = np.array([a * b, a * c, b * c]) @ WEIGHTS
    bounds = (pfs.sum() - ab - ac - bc, pfs.sum() - ac - max(ab, bc))
    assert found.ditlevsen_bounds == pytest.approx(bounds, rel=0.025)
    assert [part.importance for part in found.components] == pytest.approx(pfs / pf, abs=0.02)
    alone = WEIGHTS @ (a * (1 - b) * (1 - c))
    assert found.components[0].criticality == pytest.approx(alone / pf, abs=0.02)
    assert found.components[0].beta == pytest.approx(40 / 200**0.5, abs=0.01)
    assert (found.sensitivities[0].variable, found.warnings) == ("S", [])
    assert found.sensitivities[0].alpha < 0


def test_the_textbook_product_is_2600_times_too_low_in_parallel():
    found = analyse(under_one_load("parallel"))
    assert_estimates(found, WEIGHTS @ np.prod(given_the_load(), axis=0))
    assert found.pf / found.pf_independent == pytest.approx(2614, rel=0.06)
    assert found.ditlevsen_bounds is None
    moments = np.array([*RESISTANCES.values(), (60, 10)])
    meeting = np.average(moments[:, 0], weights=moments[:, 1] ** -2.0)
    assert list(found.design_point.values()) == pytest.approx([meeting] * 4, abs=0.05)


@pytest.mark.parametrize(
    "cut_sets",
    [{"failed": 2}, {"type": "k_out_of_n", "working": 2}, [["a", "b"], ["b", "c"], ["c", "a"]]],
)
def test_two_out_of_three_is_the_same_in_every_form(cut_sets):
    found = analyse(under_one_load(cut_sets, 30))
    a, b, c = given_the_load(30)
    assert_estimates(found, WEIGHTS @ (a * b + b * c + a * c - 2 * a * b * c))
    a, b, c = np.array([a, b, c]) @ WEIGHTS
    assert found.pf_independent == pytest.approx(a * b + b * c + a * c, rel=0.05)


def test_a_group_that_needs_every_component_is_a_series():
    assert analyse(under_one_load({"working": 3})) == analyse(under_one_load([["a"], ["b"], ["c"]]))


def test_a_cut_set_that_holds_another_adds_nothing():
    found = analyse(under_one_load([["a", "b"], ["c"], ["a", "c"], ["b", "a"]]))
    a, b, c = given_the_load()
    assert [row.components for row in found.cut_sets] == [["c"], ["a", "b"]]
    assert found.cut_sets[1].pf == pytest.approx(WEIGHTS @ (a * b), rel=0.2)
    assert_estimates(found, WEIGHTS @ (c + a * b * (1 - c)))


@pytest.mark.parametrize("cut_sets", ["series", "parallel"])
def test_the_scale_and_shape_of_a_components_g_do_not_matter(cut_sets):
    forms = ("1e9 * ({})", "1e-9 * (exp(({}) / 10) - 1)", "where({} > 0, 1, -1)")
    found = analyse(under_one_load(cut_sets, 25, forms))
    a, b, c = given_the_load(25)
    union = a + b + c - a * b - b * c - a * c + a * b * c
    assert_estimates(found, WEIGHTS @ (union if cut_sets == "series" else a * b * c))


def test_a_corner_far_from_each_components_nearest_region_is_found():
    limits = {"a": "min(3 - x, 5 + x)", "b": "4 + x + 0.2 * y"}
    found = analyse(system({"x": normal(), "y": normal()}, limits, "parallel"))
    fine = np.linspace(-9, -5, 4001)
    density = stats.norm.pdf(fine) * stats.norm.cdf((-4 - fine) / 0.2)
    assert_estimates(found, np.trapezoid(density, fine))


def test_correlated_variables_join_components_that_share_none():
    variables = {name: normal() for name in "xyz"}
    pairs = [["x", "y", 0.6], ["x", "z", 0.6], ["y", "z", 0.6]]
    limits = {name: f"3 - {name}" for name in "zyx"}
    found = analyse(system(variables, limits, "parallel", correlation=pairs))
    assert_estimates(found, WEIGHTS @ stats.norm.cdf((0.6**0.5 * Z - 3) / 0.4**0.5) ** 3)


def test_thirty_components_in_series_are_right_at_a_beta_of_five():
    variables = {f"R{i}": normal(8) for i in range(30)} | {"S": normal()}
    limits = {f"c{i}": f"R{i} - S" for i in range(30)}
    found = analyse(system(variables, limits, "series", method={"type": "form"}))
    assert_estimates(found, WEIGHTS @ stats.binom.sf(0, 30, stats.norm.cdf(Z - 8)))


def test_daniels_bundle_as_720_orders_of_breaking_has_its_exact_pf():
    wire = {"distribution": "weibull", "shape": 10, "scale": 100**0.1}
    limits = {f"{i}/{n}": f"x{i} - 6 / {n}" for i in range(6) for n in range(1, 7)}
    orders = [[f"{i}/{n}" for n, i in enumerate(order, 1)] for order in permutations(range(6))]
    method = {"type": "monte_carlo", "target_cov": 0.024}
    bundle = system({f"x{i}": wire for i in range(6)}, limits, orders, method=method)
    assert_estimates(analyse(bundle), 1.27927e-2)


def test_components_of_different_model_types_share_a_variable():
    oscillator = {
        "type": "sdof", "mass": 1, "stiffness": 1e4, "resistance": 1e6, "peak_force": "F",
        "duration": 0.1, "limit_deflection": 0.04,
    }  # fmt: skip
    request = system({"F": normal(100, 30), "R": normal(220, 20)}, {"bolt": "R - F"}, "parallel")
    request["components"]["wall"] = oscillator
    # A falling pulse of ωT = 10 deflects the wall 2(1 − arctan(10)/10) times as far as a slow one.
    force = np.linspace(200 / (1 - np.arctan(10) / 10), 400, 4001)
    density = stats.norm.pdf(force, 100, 30) * stats.norm.cdf(force, 220, 20)
    assert_estimates(analyse(request), np.trapezoid(density, force))


def test_a_system_that_usually_fails_has_a_negative_beta():
    found = analyse(system({"x": normal(), "y": normal()}, {"a": "x - 1", "b": "y - 1"}, "series"))
    assert found.beta == pytest.approx(stats.norm.ppf(stats.norm.sf(1) ** 2), abs=0.1)


def test_components_that_cannot_fail_together_give_no_number():
    limits, method = {"a": "2 - x", "b": "2 + x"}, {"type": "auto", "max_evaluations": 50_000}
    found = analyse(system({"x": normal()}, limits, "parallel", method=method))
    assert (found.pf, found.beta, found.warnings[0].code) == (None, None, "no_failures")


def test_an_undefined_region_counts_where_it_could_decide_the_system():
    variables = {"x": normal(), "y": normal(), "z": normal(4.5)}
    limits = {"a": "3 - x + 0 * sqrt(z)", "b": "3 - y"}
    assert_estimates(analyse(system(variables, limits, "parallel")), stats.norm.sf(3) ** 2)
    with pytest.raises(AnalysisError, match="'z'"):
        analyse(system(variables, limits | {"b": "z - 0.2"}, "parallel"))


def test_a_components_method_that_contradicts_the_system_is_flagged():
    # Linearised at the mean, this g looks far safer than its true β of 2.
    found = analyse(system({"x": normal()}, {"a": "exp(2) - exp(x)"}, "series", method="fosm"))
    assert_estimates(found, stats.norm.sf(2))
    assert "methods_disagree" in {notice.code for notice in found.warnings}


def test_the_service_gives_the_same_numbers_as_the_library(service):
    request = under_one_load([{"failed": 1, "of": ["a"]}, ["b", "c"]])
    job = service.post("/v1/analyses", json=request, headers={"Prefer": "wait=60"}, timeout=90)
    assert job.json()["result"] == json.loads(analyse(request).model_dump_json())


@pytest.mark.parametrize(
    ("cut_sets", "pointer", "words"),
    [
        ([["a"], ["b", "C"]], "/cut_sets/1/1", "'C' is unknown. Did you mean 'c'"),
        ([["a", "b", "a"], ["c"]], "/cut_sets/0/2", "'a' is repeated"),
        (["a", "b", "c"], "/cut_sets/0", "list of its own"),
        ([[]], "/cut_sets/0", "at least 1"),
        ({"k": 2}, "/cut_sets", "two ways"),
        ({"failed": 4}, "/cut_sets/failed", "has 3"),
        ({"failed": 1, "working": 1}, "/cut_sets/failed", "either"),
        ({"failed": 1, "of": ["d"]}, "/cut_sets/of/0", "'d' is unknown"),
        ("serial", "/cut_sets", "series"),
    ],
)
def test_faulty_cut_sets_are_refused_with_their_cause(cut_sets, pointer, words):
    with pytest.raises(InputError) as refusal:
        analyse(under_one_load(cut_sets))
    assert refusal.value.errors[0].pointer == pointer
    assert words in refusal.value.errors[0].detail


@pytest.mark.parametrize(("g", "pointer"), [("1", "/components/a"), ("Q", "/components/a/g")])
def test_a_faulty_component_is_pointed_at(g, pointer):
    with pytest.raises(InputError) as refusal:
        analyse(system({"x": normal()}, {"a": g, "b": "x"}, "series"))
    assert refusal.value.errors[0].pointer == pointer


def test_a_repeated_component_in_a_file_is_refused(tmp_path):
    path = tmp_path / "system.json"
    path.write_text(json.dumps(under_one_load("series")).replace('"b": {', '"a": {'))
    with pytest.raises(InputError, match="repeated"):
        analyse(path)


def test_a_component_in_no_cut_set_is_warned_of_and_leaves_pf_alone():
    found = analyse(under_one_load([["a", "b"]]))
    a, b, _ = given_the_load()
    assert_estimates(found, WEIGHTS @ (a * b))
    [unused] = [notice for notice in found.warnings if notice.code == "unused_component"]
    assert "'c'" in unused.message
    assert found.components[2].importance == 0
