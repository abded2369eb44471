"""Every kind of request, and of result."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from betaline.discovery import union_of
from betaline.schema import tagged
from betaline.studies.study import Study, StudyResult

if TYPE_CHECKING:
    AnyStudy = Study
    AnyResult = StudyResult
else:
    AnyStudy = Annotated[
        union_of("betaline.studies", Study, "kind"), Field(discriminator="kind"), tagged("kind")
    ]
    AnyResult = Annotated[
        union_of("betaline.studies", StudyResult, "kind"), Field(discriminator="kind")
    ]
