"""Named columns of numbers, from CSV or a range pasted from a spreadsheet."""

import math
import re
import unicodedata
from collections import Counter
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel

from betaline.errors import InputError, suggest
from betaline.readers.cells import Row, Sheet, sheet_of
from betaline.readers.dataset import Dataset, DatasetSummary, ReadOptions, Values
from betaline.readers.numbers import is_number
from betaline.readers.text import decode, lines_of
from betaline.results import Result
from betaline.schema import fold

MAX_COLUMNS = 1000

_BLANKS = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_UNIT = (
    r"(?:[kMG]?(?:N|Pa|W|J)m?|[mck]?m|m?s|sec|min|h|hr|yr|years?|m?barg?|[pk]si|kips?|lbf|in|ft|"
    r"kg|g|gal|K|(?:°|deg ?)?[CF]|rad|%|1|-)"
)
_UNITS = rf"{_UNIT}(?:\^?[234²³])?(?:[*/·]{_UNIT}(?:\^?[234²³])?)*"
_BRACKETED = re.compile(r"(.*?) ?[(\[]([^\[\]]*)[)\]]")
_TRAILING = re.compile(rf"(.+?)(?: / |, | in )({_UNITS})")


class Column(BaseModel):
    name: str
    unit: str | None  # as the header writes it
    values: Values  # NaN where a cell is empty

    @property
    def heading(self) -> str:
        return self.name if self.unit is None else f"{self.name} ({self.unit})"


class ColumnSummary(Result):
    """One column of numbers."""

    name: str
    """The name by which a request picks it: its header, or else its number counted from 1."""
    unit: str | None
    """The unit that the header gives; null if it gives none."""
    least: float
    """The smallest value."""
    most: float
    """The largest value."""
    empty: int
    """How many cells are empty. A column that has any cannot be used."""


class TableSummary(DatasetSummary):
    """What was read from a table."""

    type: Literal["table"] = "table"
    """The type of dataset."""
    columns: list[ColumnSummary]
    """The columns of numbers. Columns of text are left out."""


class Table(Dataset):
    TYPE = "table"
    OPTIONS = ("decimal",)

    columns: list[Column]

    @classmethod
    def parse(cls, content: bytes, options: ReadOptions) -> Self:
        return cls(columns=columns_of(sheet_of(lines_of(decode(content)), options.decimal)))

    def summary(self) -> TableSummary:
        columns = [
            ColumnSummary(
                name=column.name,
                unit=column.unit,
                least=np.nanmin(column.values),
                most=np.nanmax(column.values),
                empty=int(np.isnan(column.values).sum()),
            )
            for column in self.columns
        ]
        return TableSummary(id=self.id, points=len(self.columns[0].values), columns=columns)

    def column(self, name: str | int) -> Column:
        """A full column, by its name (in any letter case, if that is clear) or its index."""
        if isinstance(name, int):
            found = self.columns[name : name + 1]
        else:
            name = unicodedata.normalize("NFC", name)
            found = [c for c in self.columns if name in (c.name, c.heading)] or [
                c for c in self.columns if fold(name) in (fold(c.name), fold(c.heading))
            ]
        if not found:
            label = name + 1 if isinstance(name, int) else name
            hint = suggest(str(label), (column.name for column in self.columns))
            raise InputError(f"The table has no column of numbers {label!r}. {hint}")
        if len(found) > 1:
            raise InputError(f"The table has {len(found)} columns named {name!r}. Rename one.")
        return full(found[0])


def full(column: Column) -> Column:
    if len(gaps := np.flatnonzero(np.isnan(column.values))):
        raise InputError(f"Column {column.name!r} has no value in row {gaps[0] + 1} of its data.")
    return column


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "//")) and not re.match(r"#[A-Z/0]+[!?A]$", row.cells[0])


def _numeric(row: Row) -> list[int]:
    return [] if _is_comment(row) else [i for i, cell in enumerate(row.cells) if is_number(cell)]


def _is_unit_row(row: Row) -> bool:
    return all(re.fullmatch(rf"|{_UNITS}|[(\[].*[)\]]", cell) for cell in row.cells)


def _named(heading: str) -> tuple[str, str | None]:
    heading = unicodedata.normalize("NFC", " ".join(heading[:200].lstrip("#").split()))
    match = _BRACKETED.fullmatch(heading) or _TRAILING.fullmatch(heading)
    return (match[1], match[2].strip()) if match and match[1] else (heading, None)


def _headings(above: list[Row], used: list[int], width: int) -> dict[int, tuple[str, str | None]]:
    """By column: the names and units in the rows above the data, if they are a header."""
    rows = [Row(r.line, r.cells[1:]) if r.cells[0] == "#" and len(r.cells) > width else r
            for r in above[-2:]]  # fmt: skip

    def names_all(row: Row) -> bool:
        named = [i for i in used if i < len(row.cells) and row.cells[i]]
        return named in (used, used[1:]) and bool(named)  # an index column may have no name

    if len(rows) == 2 and names_all(rows[0]) and _is_unit_row(rows[1]):
        units = dict(enumerate(cell.strip("()[]") for cell in rows[1].cells))
        named = enumerate(map(_named, rows[0].cells))
        return {i: (name, units.get(i) or unit) for i, (name, unit) in named}
    if rows and names_all(rows[-1]):
        return dict(enumerate(map(_named, rows[-1].cells)))
    return {}


def _data_start(rows: list[Row], numeric: list[list[int]]) -> int:
    """Past the titles and the header. A row that is partly numbers is data, and checked as such."""
    usual = Counter(len(found) for found in numeric if found)
    width = max(usual, key=lambda count: (usual[count], count))
    start = next(i for i, found in enumerate(numeric) if len(found) >= width)
    while start and numeric[start - 1] and len(rows[start - 1].cells) <= len(rows[start].cells):
        start -= 1
    return start


def columns_of(sheet: Sheet) -> list[Column]:
    """The columns of numbers between a sheet's titles and its notes."""
    rows = sheet.rows
    numeric = [_numeric(row) for row in rows]
    if not any(numeric):
        raise InputError("The file holds no row of numbers.")
    start = _data_start(rows, numeric)
    end = max(i for i, found in enumerate(numeric) if found) + 1
    header = rows[start - 1].cells if start else None
    data = [row for row in rows[start:end] if not _is_comment(row) and row.cells != header]
    if len(data[0].cells) > MAX_COLUMNS:
        raise InputError(f"The table has more columns than the limit of {MAX_COLUMNS}.")
    counts = Counter(i for found in numeric[start:end] for i in found)
    filled = Counter(i for r in data for i, c in enumerate(r.cells) if c.casefold() not in _BLANKS)
    used = sorted(i for i, count in counts.items() if 2 * count >= filled[i])
    if not used:
        raise InputError("The file holds no column of numbers.")
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    headings = _headings(rows[:start], [i for i in used if i < width], width)
    for row in data:
        if len(row.cells) > max(width, len(headings)) and _numeric(row)[-1:] >= [width]:
            raise InputError(
                f"Line {row.line} has {len(row.cells)} cells, but the table has {width} columns."
            )
    if header and not headings and 1 < len(header) < width and sheet.mark == ".":
        raise InputError(
            f"Line {rows[start - 1].line} names {len(header)} columns, but the rows have {width}. "
            "If commas both separate cells and mark decimals, save the file with semicolons."
        )

    def value(row: Row, i: int) -> float:
        blank = i >= len(row.cells) or row.cells[i].casefold() in _BLANKS
        return math.nan if blank else sheet.number(row, i)

    columns = []
    for place, i in enumerate(used, 1):
        name, unit = headings.get(i, ("", None))
        values = np.array([value(row, i) for row in data])
        columns.append(Column(name=name or str(place), unit=unit, values=values))
    return columns
