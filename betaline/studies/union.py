"""Every kind of request, and of result."""

from typing import Annotated

from pydantic import Field

from betaline.schema import tagged
from betaline.studies.design import DesignResult, DesignStudy
from betaline.studies.moments import MomentsResult, MomentsStudy
from betaline.studies.progressive_collapse import (
    ProgressiveCollapseResult,
    ProgressiveCollapseStudy,
)
from betaline.studies.ranking import RankingResult, RankingStudy
from betaline.studies.reliability import ReliabilityResult, ReliabilityStudy
from betaline.studies.response import ResponseResult, ResponseStudy
from betaline.studies.review import ReviewResult, ReviewStudy
from betaline.studies.risk import RiskResult, RiskStudy
from betaline.studies.seismic_fragility import SeismicFragilityResult, SeismicFragilityStudy
from betaline.studies.sobol import SobolResult, SobolStudy
from betaline.studies.sweep import SweepResult, SweepStudy
from betaline.studies.system import SystemResult, SystemStudy
from betaline.studies.truss_fire import TrussFireResult, TrussFireStudy

AnyStudy = Annotated[
    DesignStudy
    | MomentsStudy
    | ProgressiveCollapseStudy
    | RankingStudy
    | ReliabilityStudy
    | ResponseStudy
    | ReviewStudy
    | RiskStudy
    | SeismicFragilityStudy
    | SobolStudy
    | SweepStudy
    | SystemStudy
    | TrussFireStudy,
    Field(discriminator="kind"),
    tagged("kind"),
]
AnyResult = Annotated[
    DesignResult
    | MomentsResult
    | ProgressiveCollapseResult
    | RankingResult
    | ReliabilityResult
    | ResponseResult
    | ReviewResult
    | RiskResult
    | SeismicFragilityResult
    | SobolResult
    | SweepResult
    | SystemResult
    | TrussFireResult,
    Field(discriminator="kind"),
]
