"""Every reliability method, and the details that each gives."""

from typing import Annotated

from pydantic import Field

from betaline.methods.dpm import Dpm
from betaline.methods.dpm_chain import DpmDetails
from betaline.methods.form import Form, FormDetails
from betaline.methods.monte_carlo import MonteCarlo
from betaline.methods.sampling import SamplingDetails
from betaline.schema import tagged

AnyMethod = Annotated[Dpm | Form | MonteCarlo, Field(discriminator="type"), tagged("type")]
AnyDetails = Annotated[DpmDetails | FormDetails | SamplingDetails, Field(discriminator="type")]
DEFAULT_METHOD: AnyMethod = MonteCarlo(type="monte_carlo")
