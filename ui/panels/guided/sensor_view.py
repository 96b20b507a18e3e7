"""A row for each sensor: its contact light, a bar with peak hold, its level and its trace."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from emgbench.analysis.artefacts.live import KEPT_S
from emgbench.analysis.artefacts.runs import runs_of
from emgbench.analysis.artefacts.wording import LABELS
from emgbench.fitting.watch import Contact, SensorState, Watch
from emgbench.units import NO_VALUE, format_number, format_volts

from ...widgets.held_range import HeldRange
from ...widgets.theme import CHANNEL_ROLES, colour, font

_CONTACTS = {
    Contact.CHECKING: ("Checking…", "faint"),
    Contact.GOOD: ("✓ Good contact", "good"),
    Contact.HIDDEN: ("Contact unknown", "faint"),
    Contact.NO_SIGNAL: ("✕ No signal", "bad"),
    Contact.CLIPPED: ("✕ Clipped", "bad"),
}
_NAME_PX, _SCALE_PX, _TALL_PX, _TALLEST_PX = 150, 16, 64, 250
_LEAST_TOP_V, _OVER_REST = 50e-6, 5.0
_PEAKS_PER_LEVEL = 3.5  # How far a raw trace reaches, in levels.
_FRAME_S = 0.03
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class _Row:
    name: str
    role: str
    state: SensorState
    pieces: list[QPolygonF]
    """The trace, broken at its gaps."""

    @property
    def peak(self) -> float | None:
        """The held peak waits for the screening, and meanwhile the bar pushes its mark along."""
        return self.state.peak and max(self.state.peak, self.state.level or 0.0)


def contact_words(state: SensorState) -> tuple[str, str]:
    """The words, and their tone."""
    if isinstance(state.contact, Contact):
        return _CONTACTS[state.contact]
    is_grave = state.contact.is_grave
    return f"{'✕' if is_grave else '▲'} {LABELS[state.contact]}", "bad" if is_grave else "warning"


def level_words(level: float | None, volts: float) -> str:
    """`volts` is what the source's unit is at the skin, or 0 if that is not known."""
    if level is None:
        return NO_VALUE
    return format_volts(level * volts, digits=2) if volts else format_number(level, 2)


class SensorView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Each sensor's level")
        self.setMinimumSize(420, 110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.rows: list[_Row] = []
        self._watch: Watch | None = None
        self._range, self._volts, self._drawn_s = HeldRange(1.0), 0.0, 0.0
        self._quietest = math.inf

    def show_watch(
        self, watch: Watch, gain: float | None, muscles: Mapping[int, tuple[int, str]]
    ) -> None:
        """`muscles` has the number and the name of the muscle under each sensor that is on one."""
        source, states = watch.source, watch.states()
        volts = (source.unit_v or 0.0) / (gain or 1.0)
        if (watch, volts) != (self._watch, self._volts):
            self._watch, self._volts, self._range = watch, volts, HeldRange(0.0)
            self._quietest = math.inf
        elif time.monotonic() < self._drawn_s + _FRAME_S:
            return
        self._drawn_s = time.monotonic()
        peaks = np.array([state.peak or state.level or 0.0 for state in states])
        self._quietest = min([self._quietest, *(state.level for state in states if state.level)])
        # The scale leaves room above rest, or a resting bar would look like an effort.
        least = _LEAST_TOP_V / volts if volts and gain else _OVER_REST * self._quietest
        if peaks.any() and math.isfinite(least):
            self._range.follow(peaks, at_least=least)
        self.rows = []
        for column, (sensor, state) in enumerate(zip(watch.sensors, states, strict=True)):
            muscle, name = muscles.get(sensor, (None, ""))
            role = "muted" if muscle is None else CHANNEL_ROLES[muscle]
            times_s, values = watch.trace(column, self.width() // 4)
            pieces = [
                pg.functions.arrayToQPolygonF(times_s[first:last], values[first:last])
                for first, last in runs_of(np.isfinite(values)).tolist()
            ]
            title = ", ".join(filter(None, [name, source.sensors[sensor]]))
            self.rows.append(_Row(title, role, state, pieces))
        self.setAccessibleDescription(
            "\n".join(
                f"{r.name}: {self._text(r.state.level)}, {contact_words(r.state)[0]}"
                for r in self.rows
            )
        )
        self.update()

    def _text(self, level: float | None) -> str:
        return level_words(level, self._volts)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.rows:
            return
        pitch = min(_TALLEST_PX, (self.height() - _SCALE_PX) / len(self.rows))
        is_tall = pitch >= _TALL_PX
        name_px, value_px = (_NAME_PX, 118) if is_tall else (_NAME_PX + 90, 70)
        bar_px = 0.5 * (self.width() - name_px - value_px)
        with QPainter(self) as painter:
            for place, row in enumerate(self.rows):
                top, height = place * pitch + 2, pitch - (8 if is_tall else 4)
                thick = min(height, max(56, height / 3)) if is_tall else height
                bar = QRectF(name_px, top + (height - thick) / 2, bar_px, thick)
                trace_left = bar.right() + value_px
                self._paint_name(painter, row, QRectF(0, top, name_px - 8, height), is_tall=is_tall)
                self._paint_bar(painter, row, bar)
                self._paint_level(
                    painter, row, QRectF(bar.right(), top, value_px - 10, height), is_tall=is_tall
                )
                self._paint_trace(
                    painter, row, QRectF(trace_left, top, self.width() - trace_left, height)
                )
            scale = QRectF(name_px, bar.bottom() + 2, bar_px, _SCALE_PX)
            painter.setFont(font(11))
            painter.setPen(colour("muted"))
            painter.drawText(scale, _LEFT, "0")
            painter.drawText(scale, _RIGHT, self._text(self._range.top or None))
            painter.drawText(
                QRectF(0, top + height, self.width(), _SCALE_PX), _RIGHT, f"the last {KEPT_S:.0f} s"
            )

    def _paint_name(self, painter: QPainter, row: _Row, box: QRectF, *, is_tall: bool) -> None:
        words, tone = contact_words(row.state)
        middle, half = box.center().y(), box.width() / 2
        name, contact = (
            (QRectF(0, middle - 24, box.width(), 22), QRectF(18, middle + 2, box.width(), 20))
            if is_tall
            else (
                QRectF(0, box.top(), half - 4, box.height()),
                QRectF(half + 14, box.top(), half, box.height()),
            )
        )
        painter.setFont(font(15 if is_tall else 12, bold=True))
        painter.setPen(colour("text" if row.role == "muted" else row.role))
        elided = painter.fontMetrics().elidedText(
            row.name, Qt.TextElideMode.ElideRight, round(name.width())
        )
        painter.drawText(name, _LEFT, elided)
        painter.setFont(font(13 if is_tall else 12))
        painter.setPen(colour("muted" if tone == "faint" else tone))
        painter.drawText(contact, _LEFT, words)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(tone))
        painter.drawEllipse(QPointF(contact.left() - 11, contact.center().y()), 6, 6)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_bar(self, painter: QPainter, row: _Row, box: QRectF) -> None:
        def width_px(level: float | None) -> float:
            return box.width() * min((level or 0.0) / (self._range.top or np.inf), 1.0)

        painter.fillRect(box, colour("control"))
        painter.fillRect(
            QRectF(box.left(), box.top(), width_px(row.state.level), box.height()), colour(row.role)
        )
        if row.peak:
            painter.fillRect(
                QRectF(box.left() + width_px(row.peak) - 2, box.top(), 3, box.height()),
                colour("text"),
            )

    def _paint_level(self, painter: QPainter, row: _Row, box: QRectF, *, is_tall: bool) -> None:
        painter.setFont(font(27 if is_tall else 13, bold=True))
        painter.setPen(colour("text"))
        painter.drawText(box.translated(0, -8 * is_tall), _RIGHT, self._text(row.state.level))
        if is_tall:
            painter.setFont(font(12))
            painter.setPen(colour("muted"))
            painter.drawText(box.translated(0, 18), _RIGHT, f"peak {self._text(row.peak)}")

    def _paint_trace(self, painter: QPainter, row: _Row, box: QRectF) -> None:
        painter.save()
        painter.setClipRect(box)
        painter.fillRect(box, colour("well"))
        per_s, is_raw = box.width() / KEPT_S, bool(self._watch and self._watch.source.is_raw)
        spans = [
            (
                each.kind,
                QRectF(
                    box.right() + per_s * each.start_s,
                    box.top(),
                    max(2, per_s * (each.end_s - each.start_s)),
                    box.height(),
                ),
            )
            for each in row.state.artefacts
        ]
        for kind, span in spans:
            painter.fillRect(span, colour("bad" if kind.is_grave else "warning", 0.2))
        span_of_levels = (self._range.top or np.inf) * (2 * _PEAKS_PER_LEVEL if is_raw else 1.1)
        zero_y = box.center().y() if is_raw else box.bottom() - 2
        painter.setTransform(
            QTransform(per_s, 0, 0, -box.height() / span_of_levels, box.right(), zero_y), True
        )
        painter.setPen(QPen(colour(row.role), 0))
        for piece in row.pieces:
            painter.drawPolyline(piece)
        painter.restore()
        painter.setFont(font(10, bold=True))
        for line, (kind, span) in enumerate(dict(spans).items()):
            painter.setPen(colour("bad" if kind.is_grave else "warning"))
            left = min(max(span.left(), box.left()) + 3, box.right() - 70)
            if 13 * (line + 1) <= box.height():
                tag = QRectF(left - 2, box.top() + 13 * line, 0, 13)
                tag.setWidth(painter.fontMetrics().horizontalAdvance(LABELS[kind]) + 4)
                painter.fillRect(tag, colour("well"))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, LABELS[kind])
