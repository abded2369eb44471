"""Every model type."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from betaline.discovery import union_of
from betaline.models.model import Model
from betaline.schema import tagged

if TYPE_CHECKING:
    AnyModel = Model
else:
    AnyModel = Annotated[
        union_of("betaline.models", Model, "type"), Field(discriminator="type"), tagged("type")
    ]
