"""A figure with its interval, and its limits, in as few signs as will do."""

import math

from emgbench.checks.results import UNLIMITED, Result
from emgbench.storage.sentences import has_tenths
from emgbench.units import format_number, volt_prefix

_EVEN_FROM = 0.75  # Sides this alike are written as one ±, which is the longer of them.


def measured_text(result: Result) -> str:
    """Such as `269 ± 4 ms`, or `3.9 µVrms (2.1 to 9)` where the sides differ."""
    value, text = result.value, result.value_text
    if value is None or result.bound or result.interval in {None, (value, value)}:
        return text
    if result.interval is None or result.interval == UNLIMITED:
        return f"{text} (unsure)"
    number, _, unit = text.partition(" ")
    least, most = result.interval
    if value and least is not None and most is not None:  # Zero has no digits to round to.
        shorter, longer = sorted(_side(result, abs(end - value)) for end in (least, most))
        if shorter >= _EVEN_FROM * longer:
            return f"{' ± '.join(_evened(number, format_number(longer, 2)))} {unit}".strip()
    ends = [result.format(end) if end else "0" for end in (least, most) if end is not None]
    if all(end == "0" or end.endswith(f" {unit}") for end in ends):
        ends = [end.removesuffix(f" {unit}") for end in ends]
    open_end = " or more" if most is None else " or less" if least is None else ""
    return f"{text} ({' to '.join(ends)}{open_end})"


def limits_text(result: Result) -> str:
    if result.low is None or result.high is None:
        return result.limit_text
    low, high = result.format(result.low), result.format(result.high)
    return f"{low.removesuffix(' ' + high.partition(' ')[2])} to {high}"


def _evened(*numbers: str) -> list[str]:
    """With as many decimals in each."""
    parts = [number.partition(".") for number in numbers]
    most = max(len(decimals) for _, _, decimals in parts)
    return [f"{whole}.{decimals:0<{most}}" if most else whole for whole, _, decimals in parts]


def _side(result: Result, size: float) -> float:
    """In the value's own prefix, and rounded up to its last printed digit."""
    value = abs(result.value or 1.0)
    prefix = volt_prefix(value)[0] if result.unit.startswith("V") else 1.0
    digit = min(1.0, 10.0 ** (math.floor(math.log10(value / prefix)) - 2))
    if result.unit in {"dB", "%", ""}:
        digit = 0.1 if has_tenths(value, result.unit) else 1.0
    return digit * max(1, math.ceil(round(size / prefix / digit, 6)))
