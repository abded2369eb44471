"""From any analysis to what it has to say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from betaline.report.charts.curves import curves
from betaline.report.content import Answer, Column, Figure, Findings, Table
from betaline.report.inputs import input_tables, method_table
from betaline.report.kinds import (
    moments,
    progressive_collapse,
    ranking,
    reliability,
    response,
    review,
    risk,
    seismic_fragility,
    sobol,
    sweep,
    system,
    truss_fire,
)
from betaline.report.subject import Subject

KINDS: dict[str, Callable[[Subject], Findings]] = {
    "design": sweep.design_findings,
    "moments": moments.findings,
    "progressive_collapse": progressive_collapse.findings,
    "ranking": ranking.findings,
    "reliability": reliability.findings,
    "response": response.findings,
    "review": review.findings,
    "risk": risk.findings,
    "seismic_fragility": seismic_fragility.findings,
    "sobol": sobol.findings,
    "sweep": sweep.findings,
    "system": system.findings,
    "truss_fire": truss_fire.findings,
}

_FIGURES_OF_A_PART = 2

Named = TypeVar("Named", Figure, Table)


def _bare(subject: Subject) -> Findings:
    """For a kind that has no presentation of its own."""
    figures, tables = curves(subject.result, subject.units, "")
    return Findings(
        Answer(f"The analysis of kind {subject.result['kind']} ended."), figures, tables
    )


def _values(subject: Subject) -> list[Table]:
    """Every single value at the top of the result, so that none is left out of a report."""
    rows = [
        [name, node.value, node.description]
        for name, node in subject.outputs.children.items()
        if isinstance(node.value, int | float | str) and name != "kind" and not node.defaulted
    ]
    columns = [Column("Field"), Column("Value"), Column("Meaning")]
    return [Table("result", "The result's fields", columns, rows, place="method")] if rows else []


def _addressable(items: Sequence[Named]) -> list[Named]:
    """With names that are distinct, and safe in a URL and a header."""
    named: dict[str, Named] = {}
    for item in items:
        name = stem = re.sub("[^a-z0-9]+", "_", item.name.lower()).strip("_")[:60] or "unnamed"
        repeat = 1
        while name in named:
            repeat += 1
            name = f"{stem}_{repeat}"
        named[name] = replace(item, name=name)
    return list(named.values())


def _with_parts(subject: Subject) -> Findings:
    """An analysis within another adds its answer to the checks, and its figures to the figures."""
    found = KINDS.get(subject.result["kind"], _bare)(subject)
    figures, checks = list(found.figures), list(found.checks)
    for name, request, result in found.parts:
        part = _with_parts(Subject(request, result))
        checks.append(f"{name}: {' '.join([part.answer.sentence, *part.answer.remarks])}")
        figures += [
            replace(figure, name=f"{name} {figure.name}", title=f"{name}: {figure.title}")
            for figure in part.figures[:_FIGURES_OF_A_PART]
        ]
    return replace(found, figures=figures, checks=checks)


def findings(subject: Subject) -> Findings:
    found = _with_parts(subject)
    inputs = [replace(table, place="inputs") for table in input_tables(subject)]
    tables = [*method_table(subject), *found.tables, *_values(subject), *inputs]
    return replace(found, figures=_addressable(found.figures), tables=_addressable(tables))
