"""What is known of the outputs of a request's model."""

from collections.abc import Mapping

from betaline.models.model import Model, Output
from betaline.report.inputs import request_class
from betaline.report.subject import Subject


def _model(subject: Subject) -> type[Model]:
    found = request_class(subject.inputs.children["model"].type_name)
    return found if found and issubclass(found, Model) else Model


def model_outputs(subject: Subject) -> Mapping[str, Output]:
    return _model(subject).OUTPUTS


def principal_output(subject: Subject) -> str:
    return _model(subject).PRINCIPAL
