"""`pressure_capacity` of members and panels beside a fibre beam in OpenSeesPy.

Three members and four panels take every kind of support and load in turn. For each, the fibre
beam's peak pressure at the same deflection limit is found to 0.4 % by a root search. A positive
error means that the oscillator is the stronger, which is unsafe.
"""

from benchmarks.measuring import report, require  # isort: skip

import math
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.fibre_beam import DENSITY, FY, Fibre
from betaline import analyse

HELD = math.inf
_NAMED = {(0, 0): "pinned", (HELD, HELD): "fixed", (HELD, 0): "propped", None: "cantilever"}
# A member, with an axial load, a line load and an end spring that suit it.
_MEMBERS = (
    (Fibre((0.3, 0.3, 0.011, 0.019), 4, 0.05, 0.025, 0.1, (0, 0), 2.5, 180), 15e5, 5e4, 2e7),
    (Fibre((0.4, 0.18, 0.0086, 0.0135), 8, 0.1, 0.05, 0.25, (0, 0), 2, 100), 6e5, 15e3, 5e6),
    (Fibre((0.2, 0.2, 0.009, 0.015), 6, 0.02, 0, 0.2, (0, 0), 1.5, 50), 7e5, 1e4, 2e6),
)  # fmt: skip


def groups() -> Iterator[tuple[str, list[Fibre], float]]:
    """Each with the error that the manual states for it."""
    supports, loaded, membrane, impulsive = [], [], [], []
    for base, force, load, spring in _MEMBERS:
        fixed = replace(base, springs=(HELD, HELD))
        cantilever = replace(base, springs=None, span=base.span / 2)
        ends = ((HELD, 0), (spring, spring), (10 * spring, spring / 4))
        supports += [base, fixed, cantilever, *(replace(base, springs=pair) for pair in ends)]
        loaded += [
            replace(base, axial_load=force, eccentricity=0.05),
            replace(fixed, axial_load=force),
            replace(base, springs=(HELD, 0), axial_load=force, eccentricity=0.08, line_load=load),
            replace(cantilever, axial_load=force / 2, eccentricity=0.05),
        ]
        for member in (base, fixed):
            membrane += [
                replace(member, restraint=HELD, limit=x) for x in (base.limit, base.span / 16)
            ]
            impulsive.append(replace(member, duration=0.003, rise=0))
    yield "members on every support", supports, 0.1
    yield "members with static loads", loaded, 0.1
    yield "members with membrane action", membrane, 0.1
    yield "members under a 3 ms shock", impulsive, 0.1
    plates = ((0.008, 3, 0.05), (0.01, 1.5, 0.02), (0.02, 1, 0.02), (0.04, 1, 0.02))
    panels = [
        Fibre((thickness,), span, time, time / 2, share * span, (edge, edge), restraint=HELD)
        for thickness, span, time in plates
        for share, edge in ((0.02, 0), (0.03, HELD), (0.07, 0), (0.07, HELD))
    ]
    yield "one-way panels", panels, 0.25


def model(fibre: Fibre) -> dict[str, object]:
    shared = {
        "span": fibre.span,
        "supports": _NAMED.get(fibre.springs) or {"rotational_stiffness": fibre.springs},
        "yield_stress": FY,
        "peak_pressure": 1e5,
        "duration": fibre.duration,
        "rise_time": fibre.rise,
        "limit_deflection": fibre.limit,
    }
    if len(fibre.sizes) == 1:
        return shared | {"type": "panel_blast", "thickness": fibre.sizes[0]}
    return shared | {
        "type": "member_blast",
        "section": dict(
            zip(("depth", "width", "web", "flange"), fibre.sizes, strict=True), shape="I"
        ),
        "loaded_width": fibre.width,
        "added_mass": fibre.added_mass,
        "axial_load": fibre.axial_load,
        "eccentricity": fibre.eccentricity,
        "line_load": fibre.line_load,
        "axial_restraint": "rigid" if fibre.restraint else "none",
    }


def error(fibre: Fibre) -> float:
    ours = analyse({"kind": "response", "model": model(fibre)}).outputs
    period = ours["period"]
    if len(fibre.sizes) == 1:  # a yielded membrane may vibrate faster than the plate bends
        period = min(period, 2 * fibre.span * math.sqrt(DENSITY / FY))
    return ours["pressure_capacity"] / fibre.capacity(ours["pressure_capacity"], period) - 1


def main() -> None:
    for name, fibres, stated in groups():
        errors = [error(fibre) for fibre in fibres]
        worst = max(map(abs, errors))
        require(worst < 2 * stated, f"{name} differ by up to {worst:.0%}")
        report(
            f"Pressure capacity of {len(fibres)} {name}",
            "an OpenSees fibre beam",
            f"{min(errors):+.1%} to {max(errors):+.1%}",
            f"within {stated:.0%}",
            worst <= stated,
            f"mean size of the error {sum(map(abs, errors)) / len(errors):.1%}",
        )


if __name__ == "__main__":
    main()
