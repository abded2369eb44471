"""The model that is nothing but its limit state."""

from typing import Literal

from betaline.models.model import Model


class ExpressionModel(Model):
    """A limit state written as an expression of the variables."""

    ASSUMPTIONS = ("The limit state is the expression as given, evaluated in SI units.",)

    type: Literal["expression"]
    """The model type."""
    g: str
    """The limit state, an expression of the variables. Failure is g ≤ 0."""

    def cost(self) -> float:
        return 2e-10 * len(self.g)
