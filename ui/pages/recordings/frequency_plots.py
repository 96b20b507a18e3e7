"""A recording's spectrogram, the spectra of two selections, and its median-frequency trend."""

import numpy as np
import pyqtgraph as pg

from emgbench.analysis.study import Study

from ...widgets.held_range import round_up
from ...widgets.plot import Axis, Plot
from ...widgets.theme import colour
from .trace_plot import SELECTIONS


class Spectrogram(Plot):
    def __init__(self) -> None:
        super().__init__("Spectrogram", Axis("s"), Axis("Hz"))
        self.image = pg.ImageItem(axisOrder="col-major", levels=(0, 1))
        self.add(self.image, self._recolour_image)

    def _recolour_image(self) -> None:
        shades = [colour(role) for role in ("card", "accent", "ch2", "text")]
        self.image.setLookupTable(pg.ColorMap([0, 0.45, 0.8, 1], shades).getLookupTable())

    def show_study(self, study: Study) -> None:
        spectrum = study.summary.spectrum
        self.image.setVisible(spectrum is not None)
        self.set_note("" if spectrum else "too short or too slow for a spectrum")
        if spectrum:
            bin_hz, top_hz = spectrum.frequencies_hz[1], spectrum.frequencies_hz[-1]
            self.image.setImage(study.spectrogram_shades(), levels=(0, 1))
            self.image.setRect(0, -bin_hz / 2, study.seconds, top_hz + bin_hz)
            self.set_y_range(0, min(top_hz, 500))


class SelectionSpectra(Plot):
    def __init__(self) -> None:
        super().__init__("Spectra of the selections", Axis("Hz"), Axis("%"))
        self._curves = {
            name: self.curve(role, width=1.6, fill=0.14) for name, role in SELECTIONS.items()
        }
        self.medians = {
            name: self.line(role, name, vertical=True, at=0.93) for name, role in SELECTIONS.items()
        }
        self.set_y_range(0, 105)

    def compare(self, study: Study, selections_s: dict[str, tuple[float, float]]) -> None:
        """Plot the selections' spectra, each scaled to its own peak to show the frequency shift."""
        notes = []
        for name, (start_s, end_s) in selections_s.items():
            spectrum = study.spectrum_between(start_s, end_s)
            median_hz = spectrum.median_hz if spectrum else None
            for item in (self._curves[name], self.medians[name]):
                item.setVisible(median_hz is not None)
            notes.append(f"{name} {median_hz:.0f} Hz" if median_hz else f"{name} has none")
            if spectrum and median_hz:
                self._curves[name].setData(*spectrum.shape_percent())
                self.medians[name].setPos(median_hz)
                self.set_x_range(0, min(spectrum.frequencies_hz[-1], 500))
        self.set_note(f"median: {', '.join(notes)}")


class TrendPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Median frequency", Axis("s"), Axis("Hz"))
        self._dots, self._line = self.dots_of("ch1", 5), self.curve("text", width=1.6, dashed=True)

    def show_study(self, study: Study) -> None:
        (times_s, medians_hz), trend = study.summary.medians, study.summary.trend
        self._dots.setData(times_s, medians_hz)
        self._line.setVisible(trend is not None)
        self.set_x_range(0, study.seconds)
        self.set_y_range(0, round_up(1.05 * float(np.max(medians_hz, initial=50))))
        self.set_note("too few contractions for a trend")
        if trend:
            self._line.setData([trend.start_s, trend.end_s], [trend.start_hz, trend.end_hz])
            self.set_note(
                f"{trend.start_hz:.0f} → {trend.end_hz:.0f} Hz, "
                f"{trend.slope_hz_per_s:+.2f} Hz a second"
            )
