"""A titled plot that follows the theme, can be measured with a cursor, and can be saved."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from emgbench.units import format_number, format_volts

from .basic import Card, button, label, row
from .theme import colour, current_theme, font, icon


@dataclass(frozen=True)
class Axis:
    unit: str
    logarithmic: bool = False
    """If true, positions along the axis are base-10 logarithms."""

    def format(self, position: float) -> str:
        value = 10 ** min(position, 30) if self.logarithmic else position
        if self.unit in {"V", "Vrms"}:
            return format_volts(value, self.unit)
        return f"{format_number(value, 4)} {self.unit}".strip()


class _AxisItem(pg.AxisItem):  # type: ignore[misc]
    """Each tick carries its unit, so no space goes on a label."""

    def __init__(self, side: str, axis: Axis) -> None:
        super().__init__(side, maxTickLength=0)
        self.axis = axis
        self.logMode = axis.logarithmic
        self.setStyle(tickFont=font(10), maxTextLevel=0, maxTickLevel=0, tickTextOffset=5)
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)  # Or text is laid out every frame.
        self.setTickDensity(1.3 if side == "left" else 0.8)

    def boundingRect(self) -> QRectF:
        """The axis's bounds, enlarged so that the labels at its two ends are drawn."""
        return QRectF(super().boundingRect()).adjusted(-20, -7, 20, 7)

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self.axis.format(round(value, 12)) for value in values]


class Plot(Card):
    save_wanted = Signal(object)
    """Carries this plot, for `UserFiles` to save as a picture."""

    def __init__(self, title: str, x: Axis, y: Axis, *controls: QWidget) -> None:
        self._theme = current_theme()
        super().__init__()
        self.title = label(title, "title")
        self.note = label(look="muted")
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.describe_y: Callable[[float], str] = y.format
        self._x = x
        self._note_text = ""
        self._anchor: QPointF | None = None
        self._recolour: dict[object, Callable[[], object]] = {None: self._colour_frame}

        self.view = pg.PlotWidget(
            axisItems={"left": _AxisItem("left", y), "bottom": _AxisItem("bottom", x)},
            enableMenu=False,
        )
        self._box = self.view.getViewBox()
        self.view.setAccessibleName(title)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setMinimumSize(188, 90)
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.view.setMouseEnabled(False, False)
        self.view.hideButtons()
        # pyqtgraph makes this menu even when it is switched off, and gives it no owner.
        self.view.getPlotItem().ctrlMenu.setParent(self, Qt.WindowType.Popup)
        self.view.disableAutoRange()
        self.view.showGrid(True, True, 0.3)
        self._box.setZValue(1)  # Traces over the grid.
        self.view.getAxis("left").setWidth(54)
        self.view.getPlotItem().setContentsMargins(0, 7, 20, 0)
        self._colour_frame()

        self._cursor = self.line("muted", vertical=True)
        self._anchor_line = self.line("text", vertical=True)
        self._cursor.hide()
        self._anchor_line.hide()
        self.view.viewport().installEventFilter(self)

        save = button(
            "", lambda: self.save_wanted.emit(self), "flat", f"Save '{title}' as a picture"
        )
        save.setIcon(icon("save"))
        self.fill(
            row(self.title, (self.note, 1), *controls, save, spacing=6), (self.view, 1), spacing=2
        )

    def curve(self, role: str, *, width: float = 1, fill: float = 0, dashed: bool = False) -> Any:  # noqa: ANN401
        """Keep noisy traces one pixel wide: wider pens are ten times slower."""
        item = pg.PlotCurveItem(
            antialias=width > 1, connect="finite", fillLevel=0 if fill else None
        )

        def recolour() -> None:
            item.setPen(_pen(role, width, dashed))
            if fill:
                item.setBrush(colour(role, fill))

        return self.add(item, recolour)

    def remove(self, item: Any) -> None:  # noqa: ANN401
        del self._recolour[item]
        self.view.removeItem(item)

    def region(self, role: str, *, movable: bool) -> Any:  # noqa: ANN401
        """A shaded stretch of the horizontal axis."""
        item = pg.LinearRegionItem(movable=movable)

        def recolour() -> None:
            item.setBrush(colour(role, 0.16))
            item.setHoverBrush(colour(role, 0.25))
            for line in item.lines:
                line.setPen(_pen(role, 1, dashed=False))

        return self.add(item, recolour)

    def dots_of(self, role: str, size_px: int = 4) -> Any:  # noqa: ANN401
        item = pg.ScatterPlotItem(size=size_px, pen=None)
        return self.add(item, lambda: item.setBrush(colour(role)))

    def line(self, role: str, text: str = "", *, vertical: bool = False, at: float = 0.0) -> Any:  # noqa: ANN401
        """A dashed line across the plot, with its text at the share `at` of its length."""
        item = pg.InfiniteLine(
            angle=90 if vertical else 0,
            label=text or None,
            labelOpts={"position": at, "anchors": [(0, 0.5), (0, 0.5)]},
        )

        def recolour() -> None:
            item.setPen(_pen(role, 1, dashed=True))
            if text:
                item.label.setColor(colour(role))
                item.label.fill = pg.mkBrush(colour("card", 0.85))
                item.label.setFont(font(10, bold=True))

        return self.add(item, recolour)

    def add(self, item: Any, recolour: Callable[[], object]) -> Any:  # noqa: ANN401
        self._recolour[item] = recolour
        recolour()
        self.view.addItem(item, ignoreBounds=True)
        return item

    def set_x_range(self, low: float, high: float) -> None:
        if self._box.viewRange()[0] != [low, high]:
            self.view.setXRange(low, high, padding=0)

    def set_y_range(self, low: float, high: float) -> None:
        if self._box.viewRange()[1] != [low, high]:
            self.view.setYRange(low, high, padding=0)

    def set_y_unit(self, unit: str) -> None:
        axis = self.view.getAxis("left")
        axis.axis, axis.picture = Axis(unit), None
        axis.update()
        self.describe_y = axis.axis.format

    def set_ticks(self, side: str, ticks: dict[float, str]) -> None:
        self.view.getAxis(side).setTicks([list(ticks.items())])

    def set_note(self, text: str) -> None:
        self._note_text = text
        if not self._cursor.isVisible():
            self.note.setText(text)

    @property
    def width_px(self) -> int:
        return max(100, round(self._box.width()))

    def png(self) -> bytes:
        buffer = QBuffer()
        self.grab().save(buffer, "PNG")
        return bytes(buffer.data().data())

    def _colour_frame(self) -> None:
        self.view.setBackground(colour("card"))
        for side in ("left", "bottom"):
            self.view.getAxis(side).setPen(colour("line"))
            self.view.getAxis(side).setTickPen(colour("faint"))
            self.view.getAxis(side).setTextPen(colour("muted"))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self._theme != current_theme():
            self._theme = current_theme()
            for recolour in self._recolour.values():
                recolour()
        super().changeEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The cursor follows the mouse; a click drops an anchor to measure from, or lifts it."""
        if isinstance(event, QMouseEvent):
            scene_point = self.view.mapToScene(event.position().toPoint())
            point = self._box.mapSceneToView(scene_point)
            if event.type() == QEvent.Type.MouseButtonPress:
                self._anchor = point if self._anchor is None else None
                self._anchor_line.setPos(point.x())
                self._anchor_line.setVisible(self._anchor is not None)
            self._measure(point)
        elif event.type() == QEvent.Type.Leave:
            self._anchor = None
            self._anchor_line.hide()
            self._cursor.hide()
            self.note.setText(self._note_text)
        return False

    def _measure(self, point: QPointF) -> None:
        self._cursor.setPos(point.x())
        self._cursor.show()
        x_text = self._x.format(point.x())
        if self._anchor is not None and not self._x.logarithmic:
            x_text = f"Δ {self._x.format(abs(point.x() - self._anchor.x()))}"
        self.note.setText(f"{x_text},  {self.describe_y(point.y())}")


def _pen(role: str, width: float, dashed: bool) -> Any:  # noqa: ANN401
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    pen = pg.mkPen(colour(role), width=width, style=style)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pen
