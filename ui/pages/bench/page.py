"""The Bench page."""

from PySide6.QtWidgets import QWidget

from emgbench.engine.monitor import LONGEST_VIEW_S
from emgbench.stimulus.generator import CHANNELS
from emgbench.stimulus.presets import Preset, presets

from ...controls.scopes import ElectrodeScope, StimulusScope
from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row
from ...widgets.choices import Picker, Segments
from ...widgets.reflow import Reflow
from ..page import Page
from .channel_panel import ChannelPanel
from .electrode_panel import ElectrodePanel
from .frequency_plots import MedianPlot, SpectrumPlot
from .range_panel import RangePanel
from .readout import Readout

_PANEL_PX = 416
_SPANS_S = (0.1, 1, 3, 10, LONGEST_VIEW_S)


class BenchPage(Page):
    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent, instrument, user_files)
        self.preset = Picker("Preset", {preset: preset.name for preset in presets()})
        self.preset.set_tips(preset.about for preset in presets())
        self.preset.setPlaceholderText("Choose a preset")
        self.preset.limit_width(12)
        self.mains = Segments("Mains frequency", {50: "50 Hz", 60: "60 Hz"})
        self.channels = [ChannelPanel(instrument, user_files, index) for index in range(CHANNELS)]
        self.electrode = ElectrodePanel(instrument, user_files)
        top = Card(row((self.preset, 1), label("Mains", "muted"), self.mains))
        self.range = RangePanel(instrument)
        panel = holding(column(top, *self.channels, self.electrode, self.range, STRETCH))
        panel.setFixedWidth(_PANEL_PX)

        self.span = Segments("Time shown", {span_s: f"{span_s} s" for span_s in _SPANS_S})
        self.span.set_value(10)
        self.freeze = button("Freeze", self._draw, tip="Hold the plots still; the output goes on")
        self.freeze.setCheckable(True)
        self.restart = button(
            "Restart", instrument.restart_run, tip="Start the pattern, glide and trend again"
        )
        self.stimulus, self.output = StimulusScope(instrument), ElectrodeScope(instrument)
        self.spectrum, self.trend = SpectrumPlot(instrument), MedianPlot(instrument)
        self.readouts = [Readout(instrument, index) for index in range(CHANNELS)]
        in_time = column((self.stimulus, 1), (self.output, 1))
        plots = Reflow((in_time, 4), (column((self.spectrum, 1), (self.trend, 1)), 3))
        tools = row(label("Time shown", "muted"), self.span, STRETCH, self.restart, self.freeze)
        self.lay_out(row(panel, (column(tools, (plots, 1), Reflow(*self.readouts)), 1)))

        self.range.refresh()  # Not before it has a parent, or it would show as a window.
        self._frame = 0
        self.preset.chosen.connect(self._apply_preset)
        self.mains.chosen.connect(lambda mains_hz: instrument.adjust("stimulus", mains_hz=mains_hz))
        instrument.setup_changed.connect(self._refresh)
        instrument.ticked.connect(self._draw)
        self._refresh()

    def _apply_preset(self, preset: Preset) -> None:
        setup = self.instrument.setup
        self.instrument.change(setup.but(stimulus=preset.applied_to(setup.stimulus)), restart=True)

    def _refresh(self) -> None:
        stimulus = self.instrument.setup.stimulus
        self.mains.set_value(stimulus.mains_hz)
        self.preset.set_value(next((p for p in presets() if p.channels == stimulus.channels), None))

    def _draw(self) -> None:
        """Traces move every frame. The slower displays take turns, so no frame is long."""
        if self.freeze.isChecked() or not self.instrument.animates(self):
            return
        self.stimulus.draw(self.span.value)
        self.output.draw(self.span.value)
        for readout in self.readouts:
            readout.draw_bar()
        if self._frame % 12 == 8:
            self.spectrum.draw()
        if self._frame % 12 == 2:
            for readout in self.readouts:
                readout.draw_figures()
        if self._frame % 24 == 4:
            self.trend.draw()
        self._frame += 1
