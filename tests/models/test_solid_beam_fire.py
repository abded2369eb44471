import math

import numpy as np
import pytest

from betaline import AnalysisError, InputError, analyse

SECTION = {"shape": "I", "depth": 0.2, "width": 0.1, "web": 0.0056, "flange": 0.0085}
BEAM = {
    "type": "solid_beam_fire", "section": SECTION, "span": 6, "supports": "fixed",
    "line_load": 2000, "fire": "iso834", "exposure": "three_sides", "time": 0,
}  # fmt: skip
COARSE = {"mesh_size": 0.5, "section_mesh_size": 0.1}
AREA = 2 * 0.1 * 0.0085 + 0.183 * 0.0056
INERTIA = (0.1 * 0.2**3 - 0.0944 * 0.183**3) / 12
BENDING, SHEAR = 210e9 * INERTIA, 210e9 / 2.6 * 0.1915 * 0.0056


def respond(**fields):
    return analyse({"kind": "response", "model": BEAM | fields})


def soaked(temperature, **fields):
    """Left in gas of one temperature until the steel has it too."""
    fire = {"type": "table", "times": [0, 600], "temperatures": [temperature] * 2}
    return respond(fire=fire, time=600, convection=1000, exposure="four_sides", **COARSE | fields)


@pytest.fixture(scope="module")
def hot():
    return respond(time=900, limit_deflection="30 mm")


@pytest.mark.parametrize(
    ("supports", "span", "bending", "shear"),
    [
        ("fixed", 6, 1 / 384, 1 / 8),
        ("pinned", 6, 5 / 384, 1 / 8),
        ("propped", 6, 1 / 184.6, 0.148),
        ("cantilever", 3, 1 / 8, 1 / 2),
    ],
)
def test_the_cold_beam_deflects_as_beam_theory_with_shear_says(supports, span, bending, shear):
    expected = 2000 * (bending * span**4 / BENDING + shear * span**2 / SHEAR)
    found = respond(supports=supports, span=span).outputs["deflection"]
    assert found == pytest.approx(expected, rel=0.005)


def test_bricks_far_longer_than_thick_do_not_lock():
    result = respond(supports="pinned", mesh_size=1.5)
    expected = 2000 * (5 * 6**4 / 384 / BENDING + 6**2 / 8 / SHEAR)
    assert result.outputs["deflection"] == pytest.approx(expected, rel=0.005)
    assert [w.code for w in result.warnings] == ["precision_not_met"]


def test_the_cold_stress_is_moment_over_modulus():
    outputs = respond(supports="pinned").outputs
    assert outputs["normal_stress"] == pytest.approx(9000 * 0.1 / INERTIA, rel=0.02)
    assert outputs["von_mises_stress"] == pytest.approx(9000 * 0.1 / INERTIA, rel=0.02)


def test_free_expansion_leaves_no_stress():
    assert soaked(500, supports="pinned", line_load=0).outputs["von_mises_stress"] < 1e5


def test_held_ends_give_modulus_times_elongation():
    stress = 0.9 * 210e9 * (1.2e-5 * 200 + 0.4e-8 * 200**2 - 2.416e-4)
    outputs = soaked(200, line_load=0).outputs
    assert outputs["von_mises_stress"] == pytest.approx(stress, rel=0.005)
    assert outputs["axial_force"] == pytest.approx(-stress * AREA, rel=0.005)


def test_thermal_buckling_carries_eulers_load_and_bows_by_the_spare_length():
    euler = 1 / (6**2 / (math.pi**2 * BENDING) + 1 / SHEAR)
    spare = 1.2e-5 * 400 + 0.4e-8 * 400**2 - 2.416e-4 - euler / (210e9 * AREA)
    outputs = soaked(400, supports="pinned", axial_restraint="rigid", line_load=30).outputs
    assert outputs["deflection"] == pytest.approx(12 / math.pi * math.sqrt(spare), rel=0.015)
    assert outputs["axial_force"] == pytest.approx(-0.7 * euler, rel=0.015)


def test_the_papers_beam_agrees_with_calculix(hot):
    # CalculiX 2.20 on a mesh of half the size, from benchmarks/solid_beam.py.
    rows = [hot.curves["deflection"].x.values.index(time) for time in (300, 600, 900)]
    deflections = np.array(hot.curves["deflection"].y[0].values)[rows]
    temperatures = np.array([series.values for series in hot.curves["temperature"].y[1:]]).T[rows]
    assert deflections == pytest.approx([0.00543, 0.11185, 0.20767], rel=0.02)
    theirs = [[349.1, 397.5, 257.8], [598.5, 623.6, 515.2], [701.1, 711.0, 657.1]]
    assert temperatures == pytest.approx(np.array(theirs), abs=3)
    assert hot.outputs["g"] == pytest.approx(0.03 - deflections[-1])


def test_an_elastic_beam_past_yield_says_so(hot):
    assert any(
        "hot yield stress" in w.message for w in hot.warnings if w.code == "outside_validity"
    )


def test_the_temperature_field_covers_the_whole_section(hot):
    field = hot.contours["temperature"]
    corners = np.array([field.x.values, field.y.values]).T[np.array(field.triangles)]
    areas = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2
    mean = areas @ np.array(field.values.values)[np.array(field.triangles)].mean(axis=1) / AREA
    assert areas.sum() == pytest.approx(AREA)
    assert mean == pytest.approx(hot.outputs["steel_temperature"], abs=0.1)


def test_cooling_does_not_undo_a_failure():
    fire = {"type": "table", "times": [0, 400, 401, 900], "temperatures": [700, 700, 20, 20]}
    outputs = respond(fire=fire, time=900, convection=500, limit_deflection=0.03, **COARSE).outputs
    assert outputs["deflection"] < 0.003
    assert outputs["g"] < -0.15


def test_the_fire_is_scaled_to_its_temperature_at_the_reference_time():
    outputs = respond(time=60, fire_temperature=1000, **COARSE).outputs
    rise = 980 * math.log10(9) / math.log10(121)
    assert outputs["gas_temperature"] == pytest.approx(20 + rise)


def test_a_step_that_does_not_converge_is_reported_with_its_time():
    with pytest.raises(AnalysisError, match=r"does not converge at 5\d\d(\.\d)? s") as caught:
        respond(time=900, line_load=0, **COARSE)
    assert caught.value.code == "not_converged"


def test_steel_with_no_stiffness_left_is_reported_with_its_time():
    with pytest.raises(AnalysisError, match=r"at \d+ s: the steel reaches 1200"):
        soaked(1300)


def test_a_rolled_section_says_what_its_fillets_are_worth():
    assert "95.0%" in respond(section="IPE 200").warnings[0].message


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"mesh_size": "1 mm"}, "/mesh_size", "past the limit of 4000"),
        ({"mesh_size": 1e-300}, "/mesh_size", "past the limit"),
        ({"mesh_size": 50}, "/mesh_size", "slip of the unit"),
        ({"mesh_size": 0.5, "section_mesh_size": 0.002}, "/section_mesh_size", "600 MB"),
        ({"section": "SHS 50x50x5"}, "/section", "I section"),
        ({"supports": "cantilever", "axial_restraint": "rigid"}, "/axial_restraint", "cantilever"),
        ({"fire": {"type": "flux", "heat_flux": 5e4}, "fire_temperature": 700},
         "/fire_temperature", "flux"),
        ({"fire": {"type": "table", "times": [0, 60], "temperatures": [20, 500]}, "time": 90},
         "/time", "ends at 60"),
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_name(fields, pointer, words):
    with pytest.raises(InputError, match=words) as caught:
        respond(**fields)
    assert caught.value.errors[0].pointer == "/model" + pointer
