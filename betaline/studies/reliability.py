"""The kind `reliability`."""

from typing import Literal

from betaline.methods.union import DEFAULT_METHOD, AnyMethod
from betaline.models.union import AnyModel
from betaline.steps import Steps
from betaline.studies.assessment import Reliability, assess_model, check_assessable
from betaline.studies.study import StudyResult, VariableStudy


class ReliabilityResult(Reliability, StudyResult):
    """The probability of failure of one model, and what drives it."""

    kind: Literal["reliability"] = "reliability"
    """The kind of analysis."""


class ReliabilityStudy(VariableStudy):
    """pf, β and the sensitivity factors of one model."""

    kind: Literal["reliability"]
    """The kind of analysis."""
    model: AnyModel
    """The structure and its limit state."""
    method: AnyMethod = DEFAULT_METHOD
    """How to compute pf."""
    target_beta: float | None = None
    """The β that the structure must reach, for the report to set the result against."""

    def check(self) -> None:
        super().check()
        check_assessable(self.model, self.joint, self.method)

    def steps(self) -> Steps[ReliabilityResult]:
        found = yield from assess_model(self.model, self.joint, self.method, self.stream)
        return ReliabilityResult(**dict(found))
