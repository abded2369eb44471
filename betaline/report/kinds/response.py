"""The kind `response`."""

from collections.abc import Mapping

from betaline.models.model import Model, Output
from betaline.report.charts.curves import curves
from betaline.report.content import Answer, Column, Findings, Table
from betaline.report.inputs import request_class
from betaline.report.numbers import listed, number, spoken
from betaline.report.subject import Subject


def _model(subject: Subject) -> type[Model]:
    found = request_class(subject.inputs.children["model"].type_name)
    return found if found and issubclass(found, Model) else Model


def _answer(subject: Subject) -> Answer:
    outputs, units = subject.result["outputs"], subject.result["units"]
    principal = _model(subject).PRINCIPAL
    names = [principal] if principal in units else list(units)[:2]
    parts = [
        f"the {spoken(name)} has no finite value"
        if (value := outputs[name]) is None
        else f"the {spoken(name)} is {subject.units.choose(units[name], value).text(value)}"
        for name in names
    ]
    margin = outputs.get("g")
    if margin is not None:
        parts.append(
            "the limit state is not reached" if margin > 0 else "the limit state is exceeded"
        )
    sentence = f"With every variable at its mean, {listed(parts) or 'g has no finite value'}."
    if not subject.request.get("variables"):
        sentence = "T" + sentence.partition(", t")[2] if parts else sentence
    remarks = ["This is one deterministic run: it says nothing of the probability of failure."]
    if margin is not None and not units:
        remarks.insert(0, f"The margin g is {number(margin)}.")
    return Answer(sentence, None, remarks)


def _outputs(subject: Subject) -> Table:
    known: Mapping[str, Output] = _model(subject).OUTPUTS
    rows = []
    for name, value in subject.result["outputs"].items():
        unit = subject.units.choose(subject.result["units"].get(name, ""), value)
        meaning = known[name].description if name in known else ""
        if name == "g":
            meaning = "The margin to the limit state, in SI. Failure is g ≤ 0"
        rows.append([name, unit.one(value), unit.name, meaning])
    columns = [Column(name) for name in ("Output", "Value", "Unit", "Meaning")]
    note = "A dash stands for no finite value." if any(row[1] is None for row in rows) else ""
    return Table("outputs", "Outputs", columns, rows, note, "summary")


def findings(subject: Subject) -> Findings:
    caption = "With every variable at its mean." if subject.request.get("variables") else ""
    figures, tables = curves(subject.result, subject.units, caption)
    return Findings(_answer(subject), figures, [_outputs(subject), *tables])
