"""Traces that change with every frame, drawn over a kept picture of the plot behind them.

Painting a plot's scene costs several times as much as the traces do, and the scene seldom changes.
"""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPixmap, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from emgbench.arrays import Floats

from .theme import colour


class LiveTrace:
    def __init__(self, role: str) -> None:
        self.role = role
        self.polygon = QPolygonF()
        self.points: Floats = np.empty((0, 2))
        """One row of x and y per point, sharing the polygon's own memory."""

    def set_points(self, x: Floats, y: Floats) -> None:
        """NaN, which stands for no signal yet, is left out."""
        if (is_missing := np.isnan(y)).any():
            x, y = x[~is_missing], y[~is_missing]
        if not len(x):  # An empty polygon has no memory to write to.
            self.clear()
            return
        if len(x) != len(self.points):
            self.polygon = pg.functions.create_qpolygonf(len(x))
            self.points = pg.functions.ndarray_from_qpolygonf(self.polygon)
        self.points[:, 0], self.points[:, 1] = x, y

    def clear(self) -> None:
        self.polygon, self.points = QPolygonF(), np.empty((0, 2))


class LiveTraces(QWidget):
    """Covers the inside of a plot's axes. Call `update` after changing the traces."""

    def __init__(self, view: pg.PlotWidget) -> None:
        super().__init__(view.viewport())
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._view = view
        self._traces: list[LiveTrace] = []
        self._backdrop: QPixmap | None = None
        self._to_pixels = QTransform()
        self._pens: dict[str, QPen] = {}
        # Qt renews a cached item for whoever draws it first, and leaves the other's copy stale.
        for axis in map(view.getAxis, ("left", "bottom")):
            axis.setCacheMode(axis.CacheMode.NoCache)
        view.scene().changed.connect(self._follow_scene)
        view.getViewBox().sigResized.connect(self._follow_scene)
        view.getViewBox().sigRangeChanged.connect(self._follow_scene)

    def add(self, role: str) -> LiveTrace:
        self._traces.append(LiveTrace(role))
        return self._traces[-1]

    def _follow_scene(self) -> None:
        box = self._view.getViewBox()
        self.setGeometry(self._view.mapFromScene(box.sceneBoundingRect()).boundingRect())
        self._backdrop = None
        self.update()

    def _keep_scene(self) -> QPixmap:
        ratio = self.devicePixelRatioF()
        backdrop = QPixmap(self.size() * ratio)
        backdrop.setDevicePixelRatio(ratio)
        backdrop.fill(colour("card"))
        with QPainter(backdrop) as painter:
            self._view.render(painter, QRectF(self.rect()), QRect(self.geometry()))
        in_view = self._view.getViewBox().childGroup.deviceTransform(self._view.viewportTransform())
        self._to_pixels = in_view * QTransform.fromTranslate(-self.x(), -self.y())
        # A width of 0 is one pixel, at any scale.
        self._pens = {trace.role: QPen(colour(trace.role), 0) for trace in self._traces}
        return backdrop

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._backdrop is None:
            self._backdrop = self._keep_scene()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop)
            painter.setTransform(self._to_pixels)
            for trace in self._traces:
                painter.setPen(self._pens[trace.role])
                painter.drawPolyline(trace.polygon)
