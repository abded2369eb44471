"""The equivalent oscillators of beams and plates (Biggs, Introduction to Structural Dynamics).

For a beam with hogging end moments m₁ and m₂ and a mid-span moment m, equilibrium gives the load
(8m + 4m₁ + 4m₂)/L. Compatibility makes all three moments linear in one parameter z, whether or not
hinges have formed: these are the shares of `staged_oscillator`. All in SI.
"""

from dataclasses import dataclass

import numpy as np

from betaline.arrays import Array
from betaline.physics.buckling import euler_load, restraint_gain
from betaline.physics.sections import Properties
from betaline.physics.staged_oscillator import OSCILLATOR, Oscillators, moment_left


@dataclass(frozen=True)
class Beam:
    span: Array
    rigidity: Array  # EI
    plastic_moment: Array
    squash: Array
    interaction: tuple[Array, Array]  # the knee and power of `moment_left`
    mass: Array  # of the whole span
    springs: tuple[Array, Array] | None  # rotational, from 0 to infinite; None for a cantilever
    compression: Array
    eccentricity: Array
    static: Array  # the whole lateral load
    axial_stiffness: Array  # of the member and its restraint in series

    @property
    def critical_load(self) -> Array:
        gain = restraint_gain(self.rigidity / self.span, *self.springs) if self.springs else 0.25
        return gain * euler_load(self.rigidity, np.ones(1), self.span)

    @property
    def reduced_moment(self) -> Array:
        left = moment_left(self.compression / self.squash, *self.interaction)
        return self.plastic_moment * np.maximum(left, 1e-9)


def interaction(section: Properties, minor: bool) -> tuple[Array, Array]:
    """The knee and power of `moment_left`, EN 1993-1-1:2005 (6.32), (6.36), (6.38) and (6.39).

    A section of unknown shape gets the straight line of (6.2), which is safe for any.
    """
    zero = 0 * section.area
    if section.form in ("I", "box"):
        face = section.depth if minor and section.form == "box" else section.width
        webs = np.clip(1 - 2 * face * section.flange / section.area, 0, 0.5)
        return (webs, zero + 2) if minor and section.form == "I" else (webs / 2, zero + 1)
    return zero, zero + {"solid": 2.0, "tube": 1.7, "unknown": 1.0}[section.form]


def beam_oscillators(beam: Beam) -> Oscillators:
    found = np.zeros(len(beam.span), OSCILLATOR)
    span, moment, applied = beam.span, beam.reduced_moment, beam.compression * beam.eccentricity
    spring, hinge = beam.rigidity / span**3, moment / span
    if beam.springs:
        fixity = np.array([1 / (1 + 6 * beam.rigidity / (k * span)) for k in beam.springs])
        ends = np.clip((fixity - 1) * applied, -moment, moment)
        # With unequal ends the largest deflection and the span hinge lie off the middle. This
        # gives a propped span its 185 EI/L³ and its collapse load of 11.66 M/L.
        skew = (fixity[0] - fixity[1]) ** 2
        spare = np.maximum(1 - applied / moment, 0)
        off_centre = (np.sqrt(2) + np.sqrt(spare)) ** 2 / 4 - spare / 2
        stiffness = 48 * spring * np.vstack([span / span, fixity]) / (1 + skew * 7 / 185)
        found["share_relief"] = np.vstack([3 * span / span, fixity]).T / 8
        found["share_limit"] = (hinge * 4)[:, None]
        found["share_limit"][:, 0] = 8 * hinge * (1 + skew * (off_centre - 1))
        found["share_start"][:, 1:] = (4 * ends / span).T
        found["start"] = -ends.sum(axis=0) * span**2 / (96 * beam.rigidity)
        found["geometric"], found["farthest"] = 8 / span, span / 2
        masses = (0.78 - 0.01 * fixity[0] * fixity[1], 0.78, 0.66)
        crushed = np.abs(applied) / moment * (fixity.min(axis=0) == 0)
    else:
        stiffness = np.vstack([8 * spring, 0 * span, 0 * span])
        found["share_limit"] = (2 * hinge)[:, None]
        found["share_start"][:, 1] = -2 * applied / span
        found["start"] = applied * span**2 / (4 * beam.rigidity)
        found["geometric"], found["farthest"] = 2 / span, span
        masses = (0 * span + 0.65, 0.65, 0.66)
        crushed = np.abs(applied) / moment
    # `geometric` is exact for the mechanism. This makes the elastic stiffness k(1 − P/P_cr) too.
    elastic = stiffness.sum(axis=0) / (1 - found["share_relief"].sum(axis=1))
    unstable = beam.compression / beam.critical_load
    correction = 1 - unstable + found["geometric"] * beam.compression / elastic
    found["share_stiffness"] = (stiffness * np.maximum(correction, 0.5)).T
    for name, factor in zip(("mass_held", "mass_hinged", "mass_plastic"), masses, strict=True):
        found[name] = factor * beam.mass
    found["knee"], found["power"] = beam.interaction
    found["compression"], found["squash"] = beam.compression, beam.squash
    found["stretching"] = beam.axial_stiffness * 8 / (3 * span)
    # By normality a hinge lengthens by −dM/dN for each radian. Where the interaction is curved,
    # this takes the geometric mean of its chord and its last tangent.
    chord = beam.plastic_moment / (beam.squash * (1 - found["knee"]))
    found["lengthening"] = chord * np.sqrt(found["power"])
    found["buckling"] = np.minimum(beam.squash, 4 * euler_load(beam.rigidity, np.ones(1), span))
    found["static"] = beam.static
    squashed = np.abs(beam.compression) / beam.squash
    found["overload"] = np.maximum(np.maximum(unstable, squashed), np.minimum(crushed, 2))
    return found


def plate_oscillators(strip: Beam, aspect: Array, clamped: bool) -> Oscillators:
    """A plate, from a unit strip across its short span. `aspect` is short over long: 0 is one-way.

    Each mechanism gains from the other two edges by its own ratio: bending stiffness by a fit to
    plate theory, strength by yield lines, and the membrane as a film in even tension.
    """
    found = beam_oscillators(strip)
    found["share_stiffness"] *= (1 + (1.056 * aspect**5 if clamped else 2.21 * aspect**3))[:, None]
    found["share_limit"] *= (3 / (np.sqrt(3 + aspect**2) - aspect) ** 2)[:, None]
    terms = sum(
        (-1) ** n / (2 * n + 1) ** 3 / np.cosh((n + 0.5) * np.pi / aspect) for n in range(4)
    )
    found["geometric"] /= 1 - 32 / np.pi**3 * terms
    for name in ("mass_held", "mass_hinged", "mass_plastic"):
        found[name] = (0.78 - 0.14 * aspect) * strip.mass
    return found
