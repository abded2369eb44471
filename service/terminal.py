"""A result in a few lines of a terminal."""

from typing import Any

from rich.console import Console
from rich.table import Table


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " to ".join(map(_text, value))
    return "none" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def show(result: dict[str, Any]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    for name, value in result.items():
        if not isinstance(value, dict | list) or name == "pf_interval":
            console.print(f"{name}: {_text(value)}")
    for name, value in result.get("outputs", {}).items():
        console.print(f"{name}: {_text(value)} {result['units'].get(name, '')}")
    if result.get("sensitivities"):
        table = Table("variable", "alpha", "importance", box=None)
        for row in result["sensitivities"]:
            table.add_row(row["variable"], f"{row['alpha']:+.3f}", f"{row['importance']:.1%}")
        console.print(table)
    for warning in result["warnings"]:
        console.print(f"warning ({warning['code']}): {warning['message']}", style="yellow")
