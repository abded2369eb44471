"""An elastic-perfectly plastic oscillator under a triangular pulse, in OpenSeesPy."""

import math

import openseespy.opensees as ops


def peak_deflection(
    mass: float, stiffness: float, resistance: float, force: float, duration: float, steps: int
) -> float:
    """Newmark's average acceleration with `steps` a period, to one period after the pulse."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    ops.mass(2, mass)
    ops.uniaxialMaterial("ElasticPP", 1, stiffness, resistance / stiffness)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.timeSeries("Path", 1, "-time", 0.0, duration / 2, duration, "-values", 0.0, force, 0.0)
    ops.pattern("Plain", 1, 1)
    ops.load(2, 1.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    period = 2 * math.pi * math.sqrt(mass / stiffness)
    peak = 0.0
    for _ in range(math.ceil((duration / period + 1) * steps)):
        ops.analyze(1, period / steps)
        peak = max(peak, abs(ops.nodeDisp(2, 1)))
    return peak
