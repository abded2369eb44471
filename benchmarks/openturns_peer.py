"""A problem of `benchmarks.problems` as OpenTURNS takes it, with its own compiled formula."""

import math
import re
from typing import Any

import openturns as ot

from benchmarks.problems import Problem

ot.TBB.Disable()
ot.Log.Show(ot.Log.NONE)


def _marginal(variable: dict[str, Any]) -> Any:
    match variable:
        case {"distribution": "normal", "mean": mean, "std": std}:
            return ot.Normal(mean, std)
        case {"distribution": "lognormal", "mean": mean, "std": std}:
            return ot.LogNormalMuSigma(mean, std).getDistribution()
        case {"distribution": "gumbel", "mean": mean, "std": std}:
            return ot.GumbelMuSigma(mean, std).getDistribution()
        case {"distribution": "uniform", "lower": lower, "upper": upper}:
            return ot.Uniform(lower, upper)
        case {"distribution": "exponential", "mean": mean}:
            return ot.Exponential(1 / mean)
    raise ValueError(variable)


def event(problem: Problem) -> tuple[Any, Any, Any]:
    """The failure event, the limit state function and the joint distribution."""
    formula = re.sub(r"\bpi\b", repr(math.pi), problem.g).replace("where(", "if(")
    g = ot.SymbolicFunction(list(problem.variables), [formula])
    joint = ot.JointDistribution([_marginal(v) for v in problem.variables.values()])
    output = ot.CompositeRandomVector(g, ot.RandomVector(joint))
    return ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0), g, joint
