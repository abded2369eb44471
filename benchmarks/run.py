"""Run the benchmarks, each in a process of its own, and print one table: `make bench`.

With no names given, it also writes the table to docs/performance.md.
"""

import json
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

FOLDER = Path(__file__).parent
PAGE = FOLDER.parent / "docs" / "performance.md"
COLUMNS = ("work", "against", "measured", "target", "met", "agreement")


def names() -> list[str]:
    runnable = (path for path in FOLDER.glob("*.py") if "__main__" in path.read_text("utf-8"))
    return sorted(path.stem for path in runnable if path.stem != "run")


def rows_of(name: str) -> list[dict[str, object]] | None:
    """The benchmark's rows, or None if it failed or its answers did not agree."""
    print(f"Running {name}", file=sys.stderr, flush=True)
    command = [sys.executable, "-m", f"benchmarks.{name}"]
    done = subprocess.run(command, cwd=FOLDER.parent, stdout=subprocess.PIPE, text=True)
    print(done.stdout, file=sys.stderr, flush=True)
    rows = [json.loads(line[4:]) for line in done.stdout.splitlines() if line.startswith("ROW ")]
    return None if done.returncode else rows


def machine() -> str:
    processor = platform.processor() or platform.machine()
    if (details := Path("/proc/cpuinfo")).exists():
        named = re.search(r"model name\s*: (.*)", details.read_text())
        processor = named[1] if named else processor
    packages = ("numpy", "numba", "openturns", "openseespy", "magnelPy")
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"Measured on {os.cpu_count()} cores of {processor}, {platform.system()}, "
        f"Python {platform.python_version()}, {versions}."
    )


def table(rows: list[dict[str, object]]) -> str:
    lines = [[column.capitalize() for column in COLUMNS], ["---"] * len(COLUMNS)]
    for row in rows:
        cells = row | {"met": "yes" if row["met"] else "**no**"}
        lines.append([str(cells[column]) for column in COLUMNS])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + f"\n\n{machine()}\n"


def main(chosen: list[str]) -> None:
    outcomes = {name: rows_of(name) for name in chosen or names()}
    text = table([row for rows in outcomes.values() for row in rows or []])
    print(text)
    if failed := [name for name, rows in outcomes.items() if rows is None]:
        raise SystemExit(f"Failed: {', '.join(failed)}")
    if not chosen:
        before, _, after = PAGE.read_text("utf-8").split("<!-- table -->\n")
        PAGE.write_text("<!-- table -->\n".join([before, text, after]), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
