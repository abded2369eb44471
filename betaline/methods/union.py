"""Every reliability method, and the details that each gives."""

from typing import Annotated

from pydantic import Field

from betaline.methods.auto import Auto, AutoDetails
from betaline.methods.directional import Directional
from betaline.methods.dpm import Dpm
from betaline.methods.dpm_chain import DpmDetails
from betaline.methods.form import Form, FormDetails
from betaline.methods.fosm import Fosm, FosmDetails
from betaline.methods.importance_sampling import ImportanceSampling
from betaline.methods.line_sampling import LineSampling
from betaline.methods.monte_carlo import MonteCarlo
from betaline.methods.sampling import SamplingDetails
from betaline.methods.sorm import Sorm, SormDetails
from betaline.methods.subset import Subset
from betaline.schema import tagged

AnyMethod = Annotated[
    Auto
    | Dpm
    | Fosm
    | Form
    | Sorm
    | MonteCarlo
    | ImportanceSampling
    | Subset
    | LineSampling
    | Directional,
    Field(discriminator="type"),
    tagged("type"),
]
AnyDetails = Annotated[
    AutoDetails | DpmDetails | FosmDetails | FormDetails | SormDetails | SamplingDetails,
    Field(discriminator="type"),
]
DEFAULT_METHOD: AnyMethod = Auto(type="auto")
