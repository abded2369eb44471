"""From any analysis to what it has to say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from betaline.report.charts.curves import curves
from betaline.report.content import Answer, Column, Figure, Findings, Table
from betaline.report.inputs import input_tables, method_table
from betaline.report.kinds import reliability, response
from betaline.report.subject import Subject

KINDS: dict[str, Callable[[Subject], Findings]] = {
    "reliability": reliability.findings,
    "response": response.findings,
}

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
        if not isinstance(node.value, dict | list) and name != "kind" and not node.defaulted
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


def findings(subject: Subject) -> Findings:
    found = KINDS.get(subject.result["kind"], _bare)(subject)
    inputs = [replace(table, place="inputs") for table in input_tables(subject)]
    tables = [*method_table(subject), *found.tables, *_values(subject), *inputs]
    return replace(found, figures=_addressable(found.figures), tables=_addressable(tables))
