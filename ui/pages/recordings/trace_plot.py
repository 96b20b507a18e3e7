"""A recording's trace, with its envelope, contractions, artefacts, markers and two selections."""

from typing import Any

import numpy as np
from PySide6.QtCore import Signal

from emgbench.analysis.mobd import pulse_trace
from emgbench.analysis.study import Study
from emgbench.recordings.recording import Marker

from ...controls.scopes import TRIGGER_TIMINGS
from ...widgets.basic import button
from ...widgets.choices import Picker
from ...widgets.plot import Axis, Plot

SELECTIONS = {"A": "extra2", "B": "extra1"}
_MOST_MARKERS_SHOWN = 24


class TracePlot(Plot):
    selection_changed = Signal()

    def __init__(self) -> None:
        self.timing = Picker("MOBD triggers", TRIGGER_TIMINGS)
        self.zoom_in = button(
            "+", lambda: self.zoom(0.5), "segment", "Zoom in (or scroll on the plot)"
        )
        zoom_out = button("−", lambda: self.zoom(2.0), "segment", "Zoom out")
        whole = button("All", lambda: self.zoom(np.inf), "segment", "Show all of it")
        super().__init__("Signal", Axis("s"), Axis(""), self.zoom_in, zoom_out, whole)
        self._study: Study | None = None
        self._markers: list[Marker] = []
        self._marker_lines: list[Any] = []
        self.trace, self._envelope = self.curve("ch1"), self.curve("text")
        self.contractions, self.pulses = self.curve("good", width=6), self.curve("ch2", width=6)
        self.mild, self.grave = self.curve("warning", width=3), self.curve("bad", width=6)
        self.selections = {
            name: self.region(role, movable=True) for name, role in SELECTIONS.items()
        }
        for region in self.selections.values():
            region.sigRegionChangeFinished.connect(self.selection_changed)
        self.view.setMouseEnabled(True, False)
        self.view.sigXRangeChanged.connect(self._redraw)

    def show_study(self, study: Study, markers: list[Marker], unit: str) -> None:
        self._study, self._markers = study, markers
        self.set_y_unit(unit)
        comparing = "; drag the two shaded selections" if study.summary.spectrum else ""
        self.set_note(f"contractions are underlined{comparing}")
        span = study.high - study.low or 1.0
        self.set_y_range(study.low - 0.1 * span, study.high + 0.1 * span)
        self.view.setLimits(xMin=0, xMax=study.seconds, minXRange=study.seconds * 1e-6)
        found = [[each.start_s, each.end_s] for each in study.summary.activity.contractions]
        self._draw_bars(self.contractions, found, study.low - 0.05 * span)
        artefacts = study.summary.artefacts
        for curve, is_grave in ((self.mild, False), (self.grave, True)):
            found = [[a.start_s, a.end_s] for a in artefacts if a.kind.is_grave == is_grave]
            self._draw_bars(curve, found, study.low - 0.085 * span)
        self.show_pulses([])
        for region, bounds_s in zip(
            self.selections.values(), study.first_and_last_effort(), strict=True
        ):
            region.setBounds((0, study.seconds))
            region.setRegion(bounds_s)
            region.setVisible(study.summary.spectrum is not None)
        self.zoom(np.inf)
        self._redraw()

    def show_pulses(self, pulses: list[list[float]]) -> None:
        if study := self._study:
            self._draw_bars(self.pulses, pulses, study.high + 0.05 * (study.high - study.low))

    def zoom(self, factor: float) -> None:
        if self._study:
            start_s, end_s = self.view.viewRange()[0]
            half_s = min(factor * (end_s - start_s), 2 * self._study.seconds) / 2
            self.look_at((start_s + end_s) / 2 - half_s, (start_s + end_s) / 2 + half_s)

    def look_at(self, start_s: float, end_s: float) -> None:
        self.set_x_range(
            max(0.0, start_s), min(end_s, self._study.seconds if self._study else end_s)
        )

    @staticmethod
    def _draw_bars(curve: Any, spans: list[list[float]], height: float) -> None:  # noqa: ANN401
        times_s = pulse_trace(spans)
        curve.setData(times_s, np.full(len(times_s), height))

    def _redraw(self) -> None:
        if self._study is None:
            return
        start_s, end_s = self.view.viewRange()[0]
        bins = max(self.width_px, 900)
        self.trace.setData(*self._study.trace(start_s, end_s, bins))
        self._envelope.setData(*self._study.envelope(start_s, end_s, bins))
        for line in self._marker_lines:
            self.remove(line)
        inside = [marker for marker in self._markers if start_s <= marker.time_s <= end_s]
        self._marker_lines = []
        for index, marker in enumerate(inside[:: len(inside) // _MOST_MARKERS_SHOWN + 1]):
            text = marker.text[:24].replace("{", "{{").replace("}", "}}")  # pyqtgraph formats it.
            line = self.line("warning", text, vertical=True, at=0.88 - 0.1 * (index % 3))
            line.setPos(marker.time_s)
            self._marker_lines.append(line)
