"""Reliability problems with known answers, for benchmarks and tests."""

import math
from dataclasses import dataclass
from typing import Any

from scipy import integrate, stats

norm = stats.norm


@dataclass(frozen=True)
class Problem:
    variables: dict[str, dict[str, Any]]
    g: str
    pf: float

    def request(self, method: Any = "auto", seed: int = 0) -> dict[str, Any]:
        model = {"type": "expression", "g": self.g}
        common = {"kind": "reliability", "variables": self.variables, "seed": seed}
        return common | {"model": model, "method": method}


def _variable(distribution: str, mean: float, std: float) -> dict[str, Any]:
    return {"distribution": distribution, "mean": mean, "std": std}


def _numbered(*variables: dict[str, Any]) -> dict[str, dict[str, Any]]:
    return {f"x{index}": variable for index, variable in enumerate(variables, 1)}


def _normals(*moments: tuple[float, float]) -> dict[str, dict[str, Any]]:
    return _numbered(*(_variable("normal", *pair) for pair in moments))


def _standard(count: int) -> dict[str, dict[str, Any]]:
    return _normals(*[(0, 1)] * count)


def _each(term: str, first: int, last: int, joint: str = " + ") -> str:
    return joint.join(term.format(f"x{index}") for index in range(first, last + 1))


def _mean(function: Any, density: Any = norm, low: float = -12, high: float = 12) -> float:
    """The expectation of a function of one variable, by adaptive quadrature."""
    integrand = lambda x: function(x) * density.pdf(x)  # noqa: E731
    return float(integrate.quad(integrand, low, high, epsabs=0, epsrel=1e-8, limit=400)[0])


def _either(*pfs: float) -> float:
    return -math.expm1(sum(math.log1p(-pf) for pf in pfs))


_LOGNORMALS = [(120, 12)] * 4 + [(50, 10), (40, 8)]

# From the TNO reliability challenge (Rózsás and Slobbe, 2019), as otbenchmark 0.2.1 states them.
# pf is by quadrature, in closed form, or sampled to a standard error of 0.1 %.
PUBLIC = {
    "RP8": Problem(
        _numbered(*(_variable("lognormal", *pair) for pair in _LOGNORMALS)),
        "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6",
        7.9003e-4,
    ),
    "RP14": Problem(
        _numbered(
            {"distribution": "uniform", "lower": 70, "upper": 80},
            _variable("normal", 39, 0.1),
            _variable("gumbel", 1500, 350),
            _variable("normal", 400, 0.1),
            _variable("normal", 250000, 35000),
        ),
        "x1 - 32/(pi*x2^3)*sqrt(x3^2*x4^2/16 + x5^2)",
        7.72147e-4,
    ),
    "RP22": Problem(_standard(2), "2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)^2", 4.20691e-3),
    "RP25": Problem(_standard(2), "max(x1^2 - 8*x2 + 16, -16*x1 + x2 + 32)", 4.1491e-5),
    "RP28": Problem(_normals((78064, 11710), (0.0104, 0.00156)), "x1*x2 - 146.14", 1.45337e-7),
    "RP53": Problem(
        _normals((1.5, 1), (2.5, 1)), "sin(5*x1/2) + 2 - (x1^2 + 4)*(x2 - 1)/20", 3.13104e-2
    ),
    "RP54": Problem(
        _numbered(*[{"distribution": "exponential", "mean": 1}] * 20),
        f"{_each('{}', 1, 20)} - 8.951",
        9.90603e-4,
    ),
    "RP63": Problem(_standard(100), f"0.1*({_each('{}^2', 2, 100)}) - 4.5 - x1", 3.76944e-4),
    "RP75": Problem(_standard(2), "3 - x1*x2", 9.81945e-3),
    "RP107": Problem(_standard(10), f"5*sqrt(10) - ({_each('{}', 1, 10)})", 2.86652e-7),
    "RP110": Problem(
        _standard(2),
        "min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))",
        3.1958e-5,
    ),
    "four-branch": Problem(
        _standard(2),
        "min(3 + 0.1*(x1 - x2)^2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))",
        2.22268e-3,
    ),
    "R-S": Problem(_normals((4, 1), (2, 1)), "x1 - x2", 7.86494e-2),
}

_BOLTS = {"distribution": "discrete", "values": [0, 1, 2], "probabilities": [1e-5, 1e-2, 0.98999]}

# Each is hard in one way, and has an exact answer.
EXACT = {
    "likely": Problem(_standard(3), "(x1 + x2 + x3)/sqrt(3) - 1.2816", norm.cdf(1.2816)),
    "even odds": Problem(_standard(2), "x1*x2", 0.5),
    "two sides": Problem(_standard(1), "4 - abs(x1 - 0.2)", norm.sf(4.2) + norm.sf(3.8)),
    "1e-12": Problem(_standard(5), f"7.03*sqrt(5) - ({_each('{}', 1, 5)})", norm.sf(7.03)),
    "100 variables": Problem(_standard(100), f"45 - ({_each('{}', 1, 100)})", norm.sf(4.5)),
    "flat origin": Problem(
        _standard(2), "12.5 - abs(x1*x2)", 4 * _mean(lambda x: norm.sf(12.5 / x), low=0.1)
    ),
    "narrow parabola": Problem(
        _standard(2), "2 - x2 + 256*x1^4", _mean(lambda x: norm.sf(2 + 256 * x**4), low=-1, high=1)
    ),
    "corner": Problem(_standard(4), f"max({_each('2 - {}', 1, 4, ', ')})", norm.sf(2) ** 4),
    "jump": Problem(_standard(3), "where(x1 + x2 + x3 > 7, -1, 1)", norm.sf(7 / math.sqrt(3))),
    "jump behind a slope": Problem(
        _standard(6), "where(x1 - x2 > 5.5, -1, 4.5 - x3 + 0*(x4 + x5 + x6))",
        _either(norm.sf(5.5 / math.sqrt(2)), norm.sf(4.5)),
    ),
    "hidden by scale": Problem(
        _standard(20),
        f"min(0.001*(5 - x1), 1000*(4*sqrt(19) - ({_each('{}', 2, 20)})))",
        _either(norm.sf(5), norm.sf(4)),
    ),
    "30 modes": Problem(
        _standard(30), f"min({_each('4.5 - {}', 1, 30, ', ')})", _either(*[norm.sf(4.5)] * 30)
    ),
    "a sphere": Problem(_standard(8), f"45 - ({_each('{}^2', 1, 8)})", stats.chi2.sf(45, 8)),
    "island": Problem(_standard(2), "(x1 - 3)^2 + (x2 - 2)^2 - 0.09", stats.ncx2.cdf(0.09, 2, 13)),
    "island beside a plane": Problem(
        _standard(2),
        "min(1000*((x1 + 2)^2 + (x2 - 2)^2 - 0.09), 4 - x1)",
        stats.ncx2.cdf(0.09, 2, 8) + norm.sf(4),
    ),
    "thin band": Problem(_standard(2), "abs(x1 + x2 - 4.5) - 0.02",
        norm.sf(4.48 / math.sqrt(2)) - norm.sf(4.52 / math.sqrt(2))),
    "discrete": Problem(
        _numbered(_BOLTS, _variable("normal", 0, 1)),
        "1 + 2*x1 - x2",
        1e-5 * norm.sf(1) + 1e-2 * norm.sf(3) + 0.98999 * norm.sf(5),
    ),
    "heavy tails": Problem(
        _numbered(*[{"distribution": "exponential", "mean": 1}] * 10),
        f"32 - ({_each('{}', 1, 10)})",
        stats.gamma.sf(32, 10),
    ),
    "concave, 30 variables": Problem(
        _standard(30),
        f"7 - x1 - 0.1*({_each('{}^2', 2, 30)})",
        _mean(lambda s: norm.sf(7 - 0.1 * s), stats.chi2(29), 0, 250),
    ),
}  # fmt: skip
