"""Numbers as an engineer reads them."""

import math
from collections.abc import Sequence

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _minus(text: str) -> str:
    return text.replace("-", "−")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def scientific(value: float, digits: int = 3) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{_minus(mantissa)}×{power_of_ten(int(exponent))}"


def number(value: float, digits: int = 4) -> str:
    if isinstance(value, int) and abs(value) < 1e15:
        return _minus(f"{value:,}".replace(",", "\u202f") if abs(value) > 9999 else str(value))
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else _minus(str(value)).replace("inf", "∞")
    if value and not 1e-3 <= abs(value) < 1e6:
        return scientific(value, digits)
    return _minus(f"{float(f'{value:.{digits}g}') + 0.0:.12g}")


def exact(value: float) -> str:
    """An input, with every digit that was given."""
    if value and not 1e-4 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:.14e}".split("e")
        return f"{_minus(mantissa.rstrip('0').rstrip('.'))}×{power_of_ten(int(exponent))}"
    return _minus(f"{value:.15g}")


def probability(value: float) -> str:
    if 0.999 < value < 1:  # rounding must not make it a certainty
        return f"1 − {scientific(1 - value, 2)}"
    return scientific(value) if 0 < value < 0.01 else number(value, 3)


def index(value: float, against: float | None = None) -> str:
    """A β, with as many decimals as it takes to show which side of `against` it is on."""
    if not math.isfinite(value):
        return number(value)
    decimals = 2
    while against is not None and decimals < 12:
        rounded = round(value, decimals)
        if (rounded < against, rounded > against) == (value < against, value > against):
            break
        decimals += 1
    return _minus(f"{round(value, decimals) + 0.0:.{decimals}f}")


def signed(value: float) -> str:
    return _minus(f"{round(value, 3) + 0.0:+.3f}")


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "<0.1\u00a0%"
    if 0.999 < share < 1 - 1e-12:  # nearer than that is the rounding of a sum
        return ">99.9\u00a0%"
    return _minus(f"{100 * share:.1f}\u00a0%")


def quantity(value: float, unit: str, digits: int = 4) -> str:
    return f"{number(value, digits)}\u00a0{unit}" if unit else number(value, digits)


def listed(words: Sequence[str], most: int = 8) -> str:
    """`a, b and c`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def spoken(name: str) -> str:
    """A field's name as words."""
    return name.replace("_", " ").replace("von mises", "von Mises")
