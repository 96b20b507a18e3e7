"""Line charts as SVG, which both browsers and Qt can draw."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emgbench.reports.colours import THEMES, Theme
from emgbench.reports.drawing import Drawing
from emgbench.units import format_number, format_volts

WIDTH, HEIGHT = 330, 190
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 308, 26, 168


@dataclass(frozen=True)
class Line:
    name: str
    x: Sequence[float]
    y: Sequence[float]
    role: str
    dashed: bool = False
    dotted: bool = False
    """True to draw a dot at each point."""


@dataclass(frozen=True)
class AxisRange:
    unit: str
    low: float
    high: float
    logarithmic: bool = False

    def share(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def ticks(self) -> list[float]:
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)))
            steps = (1, 3) if self.high < 60 * self.low else (1,)
            ticks = (step * 10.0**power for power in powers for step in steps)
            return [tick for tick in ticks if self.low <= tick <= self.high]
        decade = 10.0 ** math.floor(math.log10((self.high - self.low) / 4.2))
        step = next(n * decade for n in (1, 2, 5, 10) if n * decade >= (self.high - self.low) / 4.2)
        return [
            n * step for n in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        ]

    def text(self, value: float) -> str:
        if self.unit.startswith("V"):
            return format_volts(value, self.unit)
        return f"{format_number(value)} {self.unit}"


def axis_range(unit: str, values: Sequence[float], *, logarithmic: bool = False) -> AxisRange:
    if logarithmic:
        high = max(*values, 1e-9)
        return AxisRange(unit, max(min(values), high / 1000) / 1.2, high * 1.2, logarithmic=True)
    low, high = min(0.0, *values), max(values)
    return AxisRange(unit, low, max(high + 0.05 * (high - low), low + 1e-9, low + 1e-6 * abs(low)))


def chart_svg(
    title: str, x: AxisRange, y: AxisRange, lines: Sequence[Line], theme: Theme = THEMES["light"],
    x_names: Mapping[float, str] | None = None,
) -> str:  # fmt: skip
    def across(value: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * x.share(value)

    def up(value: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * y.share(value)

    pen = Drawing(title, WIDTH, HEIGHT, theme)
    pen.text((4, 13), title, "start", size=11)
    for tick, name in (x_names or {tick: x.text(tick) for tick in x.ticks()}).items():
        pen.line((across(tick), _TOP), (across(tick), _BOTTOM), role="line", width=0.7)
        pen.text((across(tick), _BOTTOM + 13), name, role="muted", size=9)
    for tick in y.ticks():
        pen.line((_LEFT, up(tick)), (_RIGHT, up(tick)), role="line", width=0.7)
        pen.text((_LEFT - 5, up(tick) + 3), y.text(tick), "end", "muted", 9)
    for place, line in enumerate(reversed(lines)):
        points = list(zip(map(across, line.x), map(up, line.y), strict=True))
        pen.line(*points, role=line.role, dashed=line.dashed)
        for point in points if line.dotted else []:
            pen.dot(point, 2, line.role)
        name = f"{'- -' if line.dashed else '—'} {line.name}"
        pen.text((_RIGHT - 64 * place, 13), name, "end", line.role, 8)
    return pen.svg()
