"""The Fitting page."""

from pathlib import Path

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from emgbench.analysis.myotest import MYOTEST, Myotest

from ...services.instrument import Instrument
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, column, holding, row, show_only
from ..page import Page, Step
from .dials_view import DialsView
from .file_view import FileView
from .myotest_view import MyotestView
from .signals_card import SignalsCard

_PANEL_PX = 340


class PatientsPage(Page):
    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent, instrument, user_files)
        self.signals = SignalsCard(instrument)
        self.myotest = MyotestView(self.signals, instrument, user_files)
        self.dials = DialsView(self.signals, instrument, user_files.patients)
        self.file = FileView(instrument, user_files)
        self._views = {
            Step.MYOTEST: self.myotest.view,
            Step.DIALS: self.dials.view,
            Step.FILE: self.file,
        }
        self._panel = holding(
            column(self.signals, self.myotest.controls, self.dials.controls, STRETCH)
        )
        self._panel.setFixedWidth(_PANEL_PX)
        self.lay_out(row(self._panel, *((view, 1) for view in self._views.values())))

        self.file.open_wanted.connect(self.open_wanted)
        self.myotest.finished.connect(lambda: self.step_wanted.emit(Step.SITES))
        user_files.patients.switched.connect(self._follow_patient)
        instrument.ticked.connect(self._advance)
        self.signals.source_panel.renew()
        self._follow_patient()
        self.file.refresh()
        self.show_step(Step.MYOTEST)

    def show_step(self, step: Step) -> None:
        self.stop()
        self.step = step
        self._panel.setVisible(step != Step.FILE)
        self.myotest.controls.setVisible(step == Step.MYOTEST)
        self.dials.controls.setVisible(step == Step.DIALS)
        show_only(self._views[step], self._views.values())

    def open_myotest(self, path: Path) -> None:
        with self.instrument.reporting():
            self.myotest.show_myotest(MYOTEST.load(path))
            self.step_wanted.emit(Step.MYOTEST)

    def stop(self) -> None:
        self.myotest.stop()
        self.dials.stop()

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _follow_patient(self) -> None:
        patients = self.user_files.patients
        self.myotest.show_myotest(patients.file.latest(Myotest) if patients.identifier else None)
        self.dials.reset()

    def _advance(self) -> None:
        self.myotest.advance(self.instrument.frame_s)
        self.dials.advance(self.instrument.frame_s)
        if self.myotest.is_running or self.dials.session:
            self.instrument.animates(self)
