"""Large, calm meters: a muscle with its thresholds, the difference, and the grip."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from emgbench.control.calibration import MuscleCalibration

from ...widgets.theme import CHANNEL_ROLES, colour, font

_TOP_LEVEL = 1.15
_KEY_STEP = 0.02
_CENTRED = Qt.AlignmentFlag.AlignCenter
_HOW = "Drag ON or HIGH. With the keyboard: up and down move ON, and with Shift, HIGH."
_SHORT_CAPTION, _CAPTION_PX = 6, 84


def _fill(painter: QPainter, box: QRectF, role: str, alpha: float = 1.0) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour(role, alpha))
    painter.drawRoundedRect(box, 8, 8)


class MuscleBar(QWidget):
    dragged = Signal(MuscleCalibration)

    def __init__(self, name: str, role: str) -> None:
        super().__init__()
        self.caption = name
        self.calibration: MuscleCalibration | None = None
        self.role, self._level, self._is_on = role, 0.0, False
        self._drags_high = False
        self.setAccessibleName(f"{name} muscle and its thresholds")
        self.setToolTip(_HOW)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.SizeVerCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(96, 140)

    def show_muscle(self, level: float, calibration: MuscleCalibration | None, is_on: bool) -> None:
        self._level += 0.4 * (min(level, _TOP_LEVEL) - self._level)  # Calmer than the envelope.
        self.calibration, self._is_on = calibration, is_on
        self.update()

    @property
    def _well(self) -> QRectF:
        return QRectF(4, 6, self.width() - 48, self.height() - 42)

    def y_of(self, level: float) -> float:
        return self._well.bottom() - self._well.height() * level / _TOP_LEVEL

    def paintEvent(self, event: QPaintEvent) -> None:
        well = self._well
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _fill(painter, well, "hover" if self.hasFocus() else "control")
            lit = QRectF(QPointF(well.left(), self.y_of(self._level)), well.bottomRight())
            _fill(painter, lit, self.role, 1.0 if self._is_on else 0.45)
            painter.setFont(font(19 if len(self.caption) <= _SHORT_CAPTION else 14, bold=True))
            painter.setPen(colour(self.role))
            painter.drawText(
                QRectF(0, well.bottom(), max(well.width() + 8, _CAPTION_PX), 36),
                _CENTRED,
                self.caption,
            )
            painter.setFont(font(11, bold=True))
            marks = (
                {"ON": self.calibration.on, "HIGH": self.calibration.high}
                if self.calibration
                else {}
            )
            for name, level in marks.items():
                y = self.y_of(level)
                handle = QRectF(well.right() + 3, y - 10, 40, 20)
                _fill(painter, handle, "hover")
                painter.setPen(QPen(colour("text"), 2))
                painter.drawLine(QPointF(well.left(), y), QPointF(handle.left(), y))
                painter.drawText(handle, _CENTRED, name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.calibration:
            between = self.y_of((self.calibration.on + self.calibration.high) / 2)
            self._drags_high = event.position().y() < between

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        share = (self._well.bottom() - event.position().y()) / self._well.height()
        self._move(share * _TOP_LEVEL, high=self._drags_high)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps: dict[int, float] = {Qt.Key.Key_Up: _KEY_STEP, Qt.Key.Key_Down: -_KEY_STEP}
        if self.calibration and event.key() in steps:
            high = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._move(
                (self.calibration.high if high else self.calibration.on) + steps[event.key()],
                high=high,
            )
        else:
            super().keyPressEvent(event)

    def _move(self, level: float, *, high: bool) -> None:
        if self.calibration:
            self.calibration = (
                self.calibration.with_high(level) if high else self.calibration.with_on(level)
            )
            self.dragged.emit(self.calibration)


class _Strip(QWidget):
    """A level meter that lies flat, with words beneath it."""

    def __init__(self, name: str, words: tuple[str, str, str]) -> None:
        super().__init__()
        self.value = 0.0
        self._words = words
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(200, 52)

    def _span(self, low: float, high: float) -> QRectF:
        return QRectF(low * self.width(), 4, (high - low) * self.width(), 24)

    def _draw_level(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _fill(painter, self._span(0, 1), "control")
            self._draw_level(painter)
            painter.setFont(font(14))
            painter.setPen(colour("muted"))
            flag = Qt.AlignmentFlag
            for word, side in zip(
                self._words, (flag.AlignLeft, flag.AlignHCenter, flag.AlignRight), strict=True
            ):
                painter.drawText(self.rect(), side | flag.AlignBottom, word)


class DifferenceMeter(_Strip):
    def __init__(self) -> None:
        super().__init__("Difference between the muscles", ("Open", "Difference", "Close"))

    def show_difference(self, difference: float, ends: tuple[str, str]) -> None:
        """Positive when the close muscle is the stronger."""
        self._words = ends[0], self._words[1], ends[1]
        self.value += 0.4 * (min(max(difference, -1.0), 1.0) - self.value)
        self.update()

    def _draw_level(self, painter: QPainter) -> None:
        low, high = sorted((0.5, 0.5 + self.value / 2))
        _fill(painter, self._span(low, high), CHANNEL_ROLES[self.value > 0])
        painter.fillRect(QRectF(self.width() / 2 - 1, 0, 2, 32), colour("text"))


class GripMeter(_Strip):
    def __init__(self) -> None:
        super().__init__("Grip force", ("Gentle", "Grip", "Firm"))
        self._band: tuple[float, float] | None = None

    def show_grip(self, grip: float, band: tuple[float, float] | None) -> None:
        if (grip, band) != (self.value, self._band):
            self.value, self._band = grip, band
            self.update()

    def _draw_level(self, painter: QPainter) -> None:
        _fill(painter, self._span(0, self.value), "accent")
        if self._band:
            painter.setPen(QPen(colour("good"), 3))
            painter.setBrush(colour("good", 0.3))
            painter.drawRoundedRect(self._span(*self._band).adjusted(0, -2, 0, 2), 6, 6)
