"""A table as CSV that a spreadsheet opens safely."""

import csv
import io
import math

from betaline.report.content import Table

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str):
        text = value.replace("\0", "")
        # An apostrophe makes a spreadsheet take the cell as text.
        is_formula = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
        return "'" + text if is_formula else text
    return value


def as_csv(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads β. Numbers keep every digit.

    All text is quoted, so that a semicolon in it starts no cell where that is the separator.
    """
    out = io.StringIO()
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_cell(column.heading) for column in table.columns)
    writer.writerows([_cell(value) for value in row] for row in table.rows)
    return out.getvalue().encode("utf-8-sig")
