import math

import pytest

from betaline import InputError, analyse
from tests.members import AREA, FY, PLASTIC, PLATES, RIGIDITY, codes, respond

SHAPE = {"section": PLATES, "span": 4, "yield_stress": FY}
MEMBER = SHAPE | {"type": "member_fire", "fire": "iso834", "time": 900}
BLAST = {"peak_pressure": 1e5, "duration": 0.05, "rise_time": 0.025, "loaded_width": 2.5}


def test_a_protected_column_matches_the_access_steel_example():
    cover = {"thickness": 0.02, "conductivity": 0.12, "density": 550, "specific_heat": 1100}
    column = {"section": "HEB 180", "span": 3.5, "buckling_length": 2.45, "axial_load": 475e3}
    found = respond(MEMBER, **column, insulation=cover, time=5400).outputs
    assert found["steel_temperature"] == pytest.approx(554, abs=4)
    assert found["buckling_resistance"] == pytest.approx(825e3, rel=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"axial_load": -0.47 * FY * AREA},
        {"line_load": 0.47 * 8 * PLASTIC / 16},
        {"line_load": 0.47 * 16 * PLASTIC / 16, "supports": "fixed"},
        {"line_load": 0.47 * 12 * PLASTIC / 16, "supports": "fixed", "redistribution": False},
        {"line_load": 0.47 * 11.65685 * PLASTIC / 16, "supports": "propped"},
        {"line_load": 0.47 * 8 * PLASTIC / 16, "supports": "propped", "redistribution": False},
        {"line_load": 0.47 * 2 * PLASTIC / 16, "supports": "cantilever"},
        {"line_load": 0.47 * 8 * PLASTIC / 16, "supports": {"rotational_stiffness": [0, 0]}},
    ],
)
def test_ties_and_beams_at_47_percent_of_collapse_fail_at_600_degrees(changes):
    found = respond(MEMBER, **changes).outputs
    assert found["critical_temperature"] == pytest.approx(600, abs=0.01)
    then = respond(MEMBER, **changes, time=found["time_to_failure"]).outputs
    assert (then["utilisation"], then["g"]) == pytest.approx((1, 0), abs=1e-6)


def chi(slenderness):
    phi = (1 + 0.65 * math.sqrt(235 / 355) * slenderness + slenderness**2) / 2
    return 1 / (phi + math.sqrt(phi**2 - slenderness**2))


def test_an_eccentric_column_follows_the_interaction_formula_by_hand():
    minor = 210e9 * (0.038 * 0.3**3 + 0.262 * 0.011**3) / 12
    y, z = (math.sqrt(FY * AREA * 16 / (math.pi**2 * x) * 0.47 / 0.31) for x in (RIGIDITY, minor))
    share = 8e5 / (0.47 * FY * AREA)
    factor = 1 - (-2.8 * y + 0.774) * share / chi(y)
    moment = (1 - share / chi(z)) / factor * 0.47 * PLASTIC
    found = respond(MEMBER, axial_load=8e5, eccentricity=-moment / 8e5).outputs
    assert found["critical_temperature"] == pytest.approx(600, abs=0.01)


def test_an_unrestrained_beam_buckles_laterally():
    # IPE 300 over 5 m, from its tabulated I_z 604 cm⁴, I_t 20.1 cm⁴, I_w 126,000 cm⁶, W 628 cm³.
    euler = math.pi**2 * 210e9 / 25
    critical = math.sqrt(euler * 604e-8 * (80.8e9 * 20.1e-8 + euler * 126e-9))
    beam = {"section": "IPE 300", "span": 5, "line_load": 1e4, "laterally_restrained": False}
    exact = chi(math.sqrt(628e-6 * FY / critical)) * 628e-6 * FY
    found = respond(MEMBER, **beam, time=0).outputs
    assert found["moment_resistance"] == pytest.approx(exact, rel=0.01)
    assert found["utilisation"] == pytest.approx(1e4 * 25 / 8 / exact, rel=0.01)


def test_a_blast_leaves_the_fire_its_permanent_deflection():
    loads = {"axial_load": 1e6, "eccentricity": 0.02}
    blast = BLAST | {"peak_pressure": 1.35e5}
    bow = respond(SHAPE | blast | loads, type="member_blast").outputs["permanent_deflection"]
    after, bowed, straight = (
        respond(MEMBER | loads, **x).outputs
        for x in ({"blast": blast}, {"initial_deflection": bow}, {})
    )
    assert bow > 0.005 and after["secondary_moment"] == pytest.approx(1e6 * bow)
    assert after["critical_temperature"] == pytest.approx(bowed["critical_temperature"])
    assert after["critical_temperature"] < straight["critical_temperature"] - 1


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"axial_load": 6e6}, "static_failure"),
        ({"line_load": 4e5}, "static_failure"),
        ({"axial_load": 2e6, "blast": BLAST | {"peak_pressure": 5e5}}, "collapse"),
    ],
)
def test_a_member_lost_before_the_fire_has_failed_at_time_zero(changes, code):
    found = respond(MEMBER, **changes, time=0)
    assert found.outputs["g"] < 0 and found.outputs["time_to_failure"] == 0
    assert code in codes(found)


def test_a_beams_reliability_matches_an_adaptive_solver_with_sampling():
    variables = {
        "fy": {"distribution": "lognormal", "mean": 390e6, "cov": 0.07},
        "eps": {"distribution": "uniform", "lower": 0.4, "upper": 0.9},
        "q": {"distribution": "gumbel", "mean": 14000, "cov": 0.15},
    }
    model = MEMBER | {
        "section": {"area": 0.007808, "plastic_modulus": 0.0006425, "perimeter": 1.151},
        "yield_stress": "fy", "emissivity": "eps", "time": 840, "span": 6, "line_load": "q",
    }  # fmt: skip
    found = analyse({"kind": "reliability", "variables": variables, "model": model})
    assert found.pf == pytest.approx(0.00467611, rel=0.04)


def test_a_member_without_load_is_refused():
    with pytest.raises(InputError, match="carries nothing"):
        respond(MEMBER)
