import numpy as np
import pytest
from scipy import optimize, stats

from betaline import InputError, analyse

MP = 1e5


def members(*names, **fields):
    return [{"name": n, "from": n[0], "to": n[1], "plastic_moment": MP} | fields for n in names]


def load(node, *force):
    return {"node": node, "force": list(force)}


PORTAL = {
    "type": "frame_collapse",
    "nodes": {"A": [0, 0], "B": [0, 4], "C": [4, 4], "D": [8, 4], "E": [8, 0]},
    "members": members("AB", "BC", "CD", "DE"),
    "supports": {"A": "fixed", "E": "fixed"},
    "loads": [load("B", 25e3, 0), load("C", 0, -25e3)],
}
TIE = [{"name": "tie", "from": "A", "to": "D", "yield_force": "100 kN"}]


def respond(model=PORTAL, **changes):
    return analyse({"kind": "response", "model": model | changes})


def factor(model=PORTAL, **changes):
    return respond(model, **changes).outputs["load_factor"]


def beam(left, right, **fields):
    return PORTAL | {
        "nodes": {"A": [0, 0], "B": [5, 0]},
        "members": members("AB", line_load="10 kN/m", **fields),
        "supports": {"A": left} | ({"B": right} if right else {}),
        "loads": [],
    }


def test_a_portal_fails_by_the_combined_mechanism():
    result = respond()
    assert result.outputs == pytest.approx({"load_factor": 3, "g": 2})
    work = {}
    for hinge in result.mechanism.hinges:
        work[tuple(hinge.point)] = work.get(tuple(hinge.point), 0) + 6 * hinge.work_share
    assert work == pytest.approx({(0, 0): 1, (4, 4): 2, (8, 4): 2, (8, 0): 1})
    assert result.mechanism.displacements["C"] == pytest.approx([0.5**0.5, -(0.5**0.5)])


def test_a_line_load_puts_its_hinge_where_the_upper_bound_is_least():
    best = optimize.minimize_scalar(
        lambda x: 2 * MP * (2 + 16 / (8 - x)) / (50e3 * 4 + 20e3 * 4 * x), bounds=(0, 7)
    )
    frame = members("AB", "DE", plastic_moment=2 * MP)
    frame += members("BD", plastic_moment=2 * MP, line_load="20 kN/m")
    nodes = {name: at for name, at in PORTAL["nodes"].items() if name != "C"}
    result = respond(nodes=nodes, members=frame, loads=[load("B", 50e3, 0)])
    assert result.outputs["load_factor"] == pytest.approx(best.fun, rel=1e-8)
    hinge = next(h for h in result.mechanism.hinges if 0 < h.point[0] < 8)
    assert (hinge.member, hinge.position) == ("BD", pytest.approx(best.x, abs=1e-3))
    assert hinge.displacement[1] / hinge.displacement[0] == pytest.approx(-best.x / 4, rel=1e-3)


@pytest.mark.parametrize(
    ("model", "coefficient"),
    [
        (beam("pinned", "roller"), 8),
        (beam("Fixed", "FIXED"), 16),
        (beam("fixed", ["y"]), 6 + 4 * 2**0.5),
        (beam("fixed", None), 2),
        (beam("fixed", None, hogging_moment=3 * MP), 6),
        (beam("fixed", "fixed", hogging_moment=2 * MP), 24),
        (beam("fixed", "fixed", pinned_ends=["to"]), 6 + 4 * 2**0.5),
    ],
)
def test_beams_have_their_textbook_collapse_loads(model, coefficient):
    assert factor(model) == pytest.approx(coefficient * MP / (1e4 * 25), rel=1e-8)


@pytest.mark.parametrize(("push", "help_"), [(50e3, 1e5 * 8 / 80**0.5), (-50e3, 0)])
def test_a_brace_works_in_tension_only(push, help_):
    assert factor(braces=TIE, loads=[load("B", push, 0)]) == pytest.approx((MP + help_) / 50e3)


def test_a_lost_column_leaves_a_cantilever():
    loads = [load("C", 0, -1e4), load("D", 0, -5e3)]
    assert factor(loads=loads, removed=["DE"]) == pytest.approx(1.25)


@pytest.mark.parametrize("removed", [["AB", "DE"], ["BC", "CD"], ["AB", "BC", "CD", "DE"]])
def test_no_load_path_is_a_factor_of_zero(removed):
    result = respond(removed=removed)
    assert result.outputs["load_factor"] == 0
    assert result.mechanism.hinges == []
    assert [w.code for w in result.warnings] == ["no_load_path"]


def test_loads_that_bend_nothing_have_no_finite_factor():
    result = respond(loads=[load("B", 0, -1e5)])
    assert (result.outputs["load_factor"], result.mechanism) == (None, None)
    assert "axial" in result.warnings[0].message


def test_a_positive_moment_turns_anticlockwise():
    cantilever = beam("fixed", None, hogging_moment=3 * MP) | {
        "loads": [{"node": "B", "moment": 25e3}]
    }
    assert factor(cantilever) == pytest.approx(3 * MP / (125e3 - 25e3))


@pytest.mark.parametrize("scale", [1e-5, 1e4])
@pytest.mark.parametrize("beams", [1e-3, 1e14])
def test_extreme_loads_and_strengths_keep_their_digits(scale, beams):
    frame = members("AB", "DE") + members("BC", "CD", plastic_moment=beams)
    expected = 2 * (MP + min(beams, MP)) / (4 * 25e3 * scale)
    result = respond(members=frame, loads=[load("B", 25e3 * scale, 0)])
    assert result.outputs["load_factor"] == pytest.approx(expected, rel=1e-7)
    assert sum(hinge.work_share for hinge in result.mechanism.hinges) == pytest.approx(1)


BENT = PORTAL | {
    "nodes": {"A": [0, 0, 0], "B": [2, 0, 0], "C": [2, 1, 0]},
    "members": members("AB", "BC", plastic_torque=0.3 * MP, minor_plastic_moment=0.4 * MP),
    "supports": {"A": "fixed"},
}


@pytest.mark.parametrize(
    ("changes", "expected", "action"),
    [
        ({"loads": [load("C", 0, 0, -1e4)]}, 3, "torsion"),
        ({"loads": [load("B", 0, 0, -1e4)]}, 5, "bending"),
        ({"loads": [load("C", 0, 1e4, 0)]}, 2, "minor_bending"),
    ],
)
def test_a_bent_cantilever_in_space_fails_by_its_weakest_action(changes, expected, action):
    result = respond(BENT, **changes)
    assert result.outputs["load_factor"] == pytest.approx(expected)
    assert [hinge.action for hinge in result.mechanism.hinges] == [action]


def test_a_hinge_at_full_moment_about_both_axes_is_flagged():
    corners = {"A": (0, 0), "B": (4, 0), "C": (4, 4), "D": (0, 4)}
    nodes = {n: [*at, 0] for n, at in corners.items()}
    nodes |= {n.lower(): [*at, 3] for n, at in corners.items()}
    result = respond(
        nodes=nodes,
        members=members("Aa", "Bb", "Cc", "Dd")
        + members("ab", "bc", "cd", "da", plastic_moment=9 * MP),
        supports=dict.fromkeys(corners, "fixed"),
        loads=[load("a", 1e4, -1e4, 0)],
    )
    assert "both axes" in result.warnings[0].message


def test_a_plane_frame_turned_in_space_keeps_its_factor():
    def turned(x, y):
        return [0.6 * x, 0.8 * x, y]

    assert factor(
        nodes={name: turned(*at) for name, at in PORTAL["nodes"].items()},
        members=members("AB", "DE", top=turned(1, 0)) + members("BC", "CD"),
        loads=[load(entry["node"], *turned(*entry["force"])) for entry in PORTAL["loads"]],
    ) == pytest.approx(3)


def test_the_reliability_of_a_portal_is_that_of_its_three_mechanisms():
    moments = {"Mc": (134.9e3, 0.1), "Mb": (150e3, 0.1), "H": (50e3, 0.3), "V": (40e3, 0.3)}
    variables = {
        n: {"distribution": "lognormal", "mean": m, "cov": c} for n, (m, c) in moments.items()
    }
    frame = PORTAL | {
        "nodes": {name: [1.25 * x for x in at] for name, at in PORTAL["nodes"].items()},
        "members": members("AB", "DE", plastic_moment="Mc")
        + members("BC", "CD", plastic_moment="Mb"),
        "loads": [load("B", "H", 0), load("C", 0, "-V")],
    }
    joint = "min(Mc, Mb)"
    g = f"min(2*Mc + 2*{joint} - 5*H, 2*Mb + 2*{joint} - 5*V, 2*Mc + 2*Mb + 2*{joint} - 5*H - 5*V)"
    method = {"type": "monte_carlo", "max_evaluations": 100_000}
    request = {"kind": "reliability", "variables": variables}
    found = analyse(request | {"model": frame, "method": method})
    listed = analyse(request | {"model": {"type": "expression", "g": g}})
    assert listed.pf == pytest.approx(0.005845, rel=0.04)
    assert found.pf_interval[0] < 0.005845 < found.pf_interval[1]


def test_the_geometry_can_be_random():
    result = analyse({
        "kind": "reliability",
        "variables": {"L": {"distribution": "normal", "mean": 7, "std": 1}},
        "model": beam("pinned", "roller") | {"nodes": {"A": [0, 0], "B": ["L", 0]}},
        "method": "form",
    })  # fmt: skip
    assert result.pf == pytest.approx(stats.norm.sf(np.sqrt(8 * MP / 1e4), 7), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"supports": {}}, "/model/supports: .*unsupported"),
        ({"supports": {"A": "pinned"}}, "/model/supports: .*rigid body"),
        ({"supports": {"A": "roller", "E": "roller"}}, "/model/supports: .*slide"),
        ({"supports": {"A": "clamped"}}, "/model/supports/A: .*fixed"),
        ({"supports": {"A": ["x", "z"]}}, "/model/supports/A: .*plane"),
        ({"members": members("AB", "BC", "DE")}, "/model/nodes/D: .*disconnected"),
        ({"members": members("AB", "BC", "CD", "DF")}, "/model/members/3/to: .*no node 'F'"),
        ({"members": members("AB", "BC", "CD", "DE", "AB")}, "/model/members/4/name: Two"),
        ({"members": members("AB", "BC", "CD", "DE", line_load=1)}, "0/line_load: .*vertical"),
        ({"members": members("AB", "BC", "CD", "DE", "EE")}, "/model/members/4: .*no length"),
        ({"removed": ["ED"]}, "/model/removed/0: .*no member"),
        ({"loads": [load("B", 1, 0, 0)]}, "/model/loads/0/force: Give 2"),
        ({"loads": [load("B", "1 kNm", 0)]}, "/model/loads/0/force/0: Wrong dimension"),
        ({"loads": []}, "/model/loads: .*no load"),
    ],
)
def test_a_faulty_frame_is_refused_with_its_cause(changes, fault):
    with pytest.raises(InputError, match=fault):
        respond(**changes)
