"""The kind `response`."""

from betaline.report.charts.contours import contours
from betaline.report.charts.curves import curves
from betaline.report.charts.mechanism import mechanism
from betaline.report.content import Answer, Column, Findings, Table
from betaline.report.numbers import listed, number, spoken
from betaline.report.outputs import model_outputs, principal_output
from betaline.report.subject import Subject


def _answer(subject: Subject) -> Answer:
    outputs, units = subject.result["outputs"], subject.result["units"]
    principal, margin = principal_output(subject), outputs.get("g")
    parts = [
        f"the {spoken(name)} has no finite value"
        if (value := outputs[name]) is None
        else f"the {spoken(name)} is {subject.units.choose(units[name], value).text(value)}"
        for name in ([principal] if principal in units else list(units)[:2])
    ]
    if not parts:
        parts.append(f"the margin g is {'not finite' if margin is None else number(margin)}")
    if margin is not None:
        parts.append(f"the limit state is {'not reached' if margin > 0 else 'reached: it fails'}")
    sentence = "with every variable at its mean, " * bool(subject.request.get("variables"))
    sentence += listed(parts)
    remark = "This is one deterministic run: it says nothing of the probability of failure."
    return Answer(f"{sentence[0].upper()}{sentence[1:]}.", None, [remark])


def _outputs(subject: Subject) -> Table:
    known = model_outputs(subject)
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
    figures, tables = [], [_outputs(subject)]
    for drawn, data in (
        mechanism(subject.result.get("mechanism"), subject.units, "Collapse mechanism"),
        contours(subject.result, subject.units),
        curves(subject.result, subject.units, caption),
    ):
        figures += drawn
        tables += data
    return Findings(_answer(subject), figures, tables)
