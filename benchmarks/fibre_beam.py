"""An OpenSees fibre beam under a pulse: the independent model behind `benchmarks.blast_accuracy`.

Corotational displacement-based elements, Steel01 with 0.1 % hardening, lumped mass, no damping.
"""

import math
import os
from dataclasses import dataclass

import openseespy.opensees as ops
from scipy.optimize import brentq

FY, MODULUS, DENSITY = 355e6, 210e9, 7850.0


@dataclass(frozen=True)
class Fibre:
    sizes: tuple[float, ...]  # depth, width, web and flange of an I; or a plate's thickness
    span: float
    duration: float
    rise: float
    limit: float
    springs: tuple[float, float] | None = (0.0, 0.0)  # None for a cantilever
    width: float = 1.0
    added_mass: float = 0.0
    axial_load: float = 0.0
    eccentricity: float = 0.0
    line_load: float = 0.0
    restraint: float = 0.0
    elements: int = 40

    def _section(self) -> float:
        ops.uniaxialMaterial("Steel01", 1, FY, MODULUS, 0.001)
        ops.section("Fiber", 1)
        if len(self.sizes) == 1:
            ops.patch("rect", 1, 10, 1, -self.sizes[0] / 2, -0.5, self.sizes[0] / 2, 0.5)
            return self.sizes[0]
        depth, width, web, flange = self.sizes
        inner = depth / 2 - flange
        ops.patch("rect", 1, 10, 1, -inner, -web / 2, inner, web / 2)
        for low in (inner, -depth / 2):
            ops.patch("rect", 1, 2, 1, low, -width / 2, low + flange, width / 2)
        return 2 * (width * flange + inner * web)

    def _spring(self, node: int, direction: int, stiffness: float) -> None:
        tag = 1000 + 10 * node + direction
        ops.node(tag, *ops.nodeCoord(node))
        ops.fix(tag, 1, 1, 1)
        ops.uniaxialMaterial("Elastic", tag, min(stiffness, 1e13))
        ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", direction)

    def _lateral(self, pattern: int, line_load: float) -> None:
        ops.pattern("Plain", pattern, pattern)
        for node in range(self.elements + 1):
            share = 0.5 if node in (0, self.elements) else 1
            ops.load(node, 0.0, share * line_load * self.span / self.elements, 0.0)

    def _build(self) -> None:
        ops.wipe()
        ops.logFile(os.devnull, "-noEcho")
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        last = self.elements
        mass = (DENSITY * self._section() + self.added_mass) * self.span / last
        for node in range(last + 1):
            ops.node(node, node * self.span / last, 0.0)
            lumped = mass / 2 if node in (0, last) else mass
            ops.mass(node, lumped, lumped, 0.0)
        ops.geomTransf("Corotational", 1)
        ops.beamIntegration("Legendre", 1, 1, 2)
        for element in range(last):
            ops.element("dispBeamColumn", element + 1, element, element + 1, 1, 1)
        ops.fix(0, 1, 1, int(self.springs is None))
        if self.springs:
            ops.fix(last, 0, 1, 0)
            for node, stiffness in zip((0, last), self.springs, strict=True):
                if stiffness:
                    self._spring(node, 3, stiffness)
        if self.restraint:
            self._spring(last, 1, self.restraint)
        ops.timeSeries("Linear", 1)
        self._lateral(1, self.line_load)
        moment = self.axial_load * self.eccentricity
        ops.load(0, 0.0, 0.0, moment)
        ops.load(last, -self.axial_load, 0.0, -moment if self.springs else moment)
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-8, 50)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.2)
        ops.analysis("Static")
        if ops.analyze(5):
            raise RuntimeError("The fibre beam does not carry its static loads.")
        ops.loadConst("-time", 0.0)

    def peak(self, pressure: float, period: float) -> float:
        """The largest deflection, followed until it stops growing or is well past the limit."""
        self._build()
        times = [0, max(self.rise, 1e-9), self.duration, 1e3]
        ops.timeSeries("Path", 2, "-time", *times, "-values", 0, 1, 0, 0)
        self._lateral(2, pressure * self.width)
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        nodes = range(self.elements // 3, self.elements + 1)
        largest, since = 0.0, 0.0
        while largest < 1.5 * self.limit:
            step = period / 60
            if ops.getTime() < self.duration:
                step = min(step, self.duration / 40)
            for split in (1, 10, 100):
                if not ops.analyze(split, step / split):
                    break
            else:
                raise RuntimeError("The fibre beam did not converge.")
            now = max(ops.nodeDisp(node, 2) for node in nodes)
            if now > largest:
                largest, since = now, ops.getTime()
            if ops.getTime() > max(since, self.rise) + 0.6 * period:
                break
        return largest

    def capacity(self, guess: float, period: float) -> float:
        """The peak pressure that just reaches the limit."""

        def miss(level: float) -> float:
            return math.log(self.peak(guess * math.exp(level), period) / self.limit)

        return guess * math.exp(brentq(miss, -0.5, 0.4, xtol=4e-3))
