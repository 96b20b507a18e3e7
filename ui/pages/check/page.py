"""The Check page."""

from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from emgbench.checks.electrode.references import reference_from_report
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.report import CHECK, CHECKS, Report
from emgbench.errors import EmgbenchError
from emgbench.procedures.reported import ReportedProcedure
from emgbench.procedures.run import Ending
from emgbench.progress import Progress

from ...controls.question_bar import QuestionBar
from ...panels.checks.label_form import LabelForm
from ...panels.checks.prosthesis_tab import ProsthesisTab
from ...panels.checks.results import CheckResults
from ...panels.checks.tab import CheckTab
from ...services.background import Worker
from ...services.instrument import Instrument
from ...services.runner import Runner
from ...services.user_files import UserFiles
from ...widgets.basic import STRETCH, Card, button, column, holding, label, row, show_only
from ...widgets.choices import Segments
from ...widgets.steps import StepsCard
from ..page import Page, Step
from .electrode_settings import ElectrodeSettingsForm
from .electrode_tab import ElectrodeTab, SocketTab
from .saved_checks import SavedChecks
from .threshold_tab import ThresholdTab
from .wiggle_tab import WiggleTab

_PANEL_PX = 384


class CheckPage(Page):
    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent, instrument, user_files)
        self.runner = Runner(self, instrument)
        self._procedure: ReportedProcedure[Any] | None = None
        self._shown: dict[str, tuple[Report, Path | None]] = {}
        """Each test's own report, and where it is saved."""
        self.details = LabelForm(user_files.preferences.technician)
        self.relabel = button(
            "Apply details", self._relabel, tip="Put what you have just typed on this report"
        )
        self.as_reference = button("Use as reference", self._use_as_reference)
        self.to_wiggle = button(
            "Wiggle…", self._offer_wiggle, tip="A rare dropout can escape a check. Watch for longer"
        )
        self.save = button("Save report…", self._save_report)
        self.results = CheckResults(self.relabel, self.to_wiggle, self.as_reference, self.save)
        self.electrode = ElectrodeSettingsForm(instrument, user_files)
        self.threshold, self.wiggle = ThresholdTab(instrument), WiggleTab(instrument)
        self.prosthesis = ProsthesisTab(instrument, user_files)
        self._tabs: dict[str, CheckTab] = {
            "electrode": ElectrodeTab(instrument, self.electrode, self.results),
            "socket": SocketTab(instrument, self.electrode, self.results),
            "prosthesis": self.prosthesis,
            "thresholds": self.threshold,
            "soak": self.wiggle,
        }
        """By the name under which each test's reports are stored."""
        self.steps = {test: StepsCard(tab.instructions) for test, tab in self._tabs.items()}
        self.test = Segments("Test", {test: tab.title for test, tab in self._tabs.items()})
        self.go = button("", self._start_or_stop, "primary")
        self.question = QuestionBar(self.runner)
        self.saved, self.search = SavedChecks(), QLineEdit(placeholderText="Find a serial number")
        self.search.setAccessibleName(self.search.placeholderText())
        self._lay_out_tabs()

        self.results.curves.save_wanted.connect(user_files.save_plot)
        self.test.chosen.connect(self._refresh)
        self.details.edited.connect(self._refresh)
        self.runner.progressed.connect(self._show_progress)
        self.runner.ended.connect(self._finish)
        self.saved.opened.connect(lambda path: self._show(self.saved.reports[path], path))
        self.saved.overlay_changed.connect(self.results.overlay)
        self.search.textChanged.connect(self._list)
        user_files.patients.changed.connect(self._follow_patient_files)
        self._loader = Worker(self, instrument.report)
        self._loader.start(lambda _: CHECKS.load_all(), self._take_archive)
        self._refresh()

    def _lay_out_tabs(self) -> None:
        views: list[QWidget] = [*self.steps.values(), *(tab.view for tab in self._tabs.values())]
        self._views = list(dict.fromkeys(views))
        settings = dict.fromkeys(tab.settings for tab in self._tabs.values())
        heading = row(label("Saved", "title"), STRETCH, label("tick to overlay", "muted"))
        panel = holding(
            column(
                Card(self.test, *settings, self.details, self.go),
                (Card(heading, self.search, (self.saved, 1)), 1),
            )
        )
        panel.setFixedWidth(_PANEL_PX)
        self.lay_out(row(panel, (column(self.question, *((view, 1) for view in self._views)), 1)))

    @property
    def _tab(self) -> CheckTab:
        return self._tabs[self.test.value]

    @property
    def report(self) -> Report | None:
        """The chosen test's."""
        return self._shown.get(self.test.value, (None, None))[0]

    @property
    def _path(self) -> Path | None:
        return self._shown.get(self.test.value, (None, None))[1]

    def open_report(self, path: Path) -> None:
        """Show a check from anywhere, without adding it to the saved ones."""
        if self.runner.is_running:
            self.instrument.warn("Let the test end, or stop it, before opening another report.")
            return
        with self.instrument.reporting():
            self._show(CHECK.load(path), None)
            self._list()

    def show_step(self, step: Step) -> None:
        self.step = step
        if not self.runner.is_running:
            self.test.set_value("prosthesis")
            self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.step = None  # It is part of a fitting only when it has been reached from one.

    def offer_prosthesis_test(self, sensor: SensorKind) -> None:
        if not self.runner.is_running:
            self.prosthesis.form.sensor.set_value(sensor)
            self.test.set_value("prosthesis")
            self._refresh()

    def start_test(self, test: str) -> None:
        if not self.runner.is_running:
            self.test.set_value(test)
            self._start_or_stop()

    def _refresh(self) -> None:
        tab, report, is_running = self._tab, self.report, self.runner.is_running
        show_only(tab.settings, [other.settings for other in self._tabs.values()])
        if report and report is not self.results.report:
            self.results.show_report(report)
        idle_view = self.results if report else self.steps[self.test.value]
        show_only(tab.view if is_running else idle_view, self._views)
        self.go.setText(tab.stop_text if is_running else tab.start_text)
        self.go.setAccessibleName(self.go.text())
        for control in (self.test, self.saved):
            control.setEnabled(not is_running)
        tab.lock(is_running)
        self.save.setEnabled(report is not None)
        for action in (self.as_reference, self.to_wiggle):
            action.setVisible(report is not None and report.test == "electrode")
        self.relabel.setVisible(
            report is not None and self.details.applied_to(report.label) != report.label
        )
        if self._procedure:
            self._procedure.label = replace(
                self.details.label, patient=self._procedure.label.patient
            )

    def _offer_wiggle(self) -> None:
        self.test.set_value("soak")
        self._refresh()

    def _start_or_stop(self) -> None:
        if self.runner.is_running:
            self.runner.stop()
            return
        if question := self._tab.ask_what_is_missing():
            self.instrument.warn(question)
            return
        with self.instrument.reporting():
            procedure = self._tab.procedure()
            procedure.label = replace(self.details.label, patient=self._tab.patient)
            self.runner.start(procedure, self._tab.simulated_rig())
            self._procedure = procedure
            self._shown.pop(self.test.value, None)
            self.steps[self.test.value].remark.clear()
            self._refresh()
            self._tab.view.setFocus()

    def _show_progress(self, progress: Progress[Any]) -> None:
        self._tab.show_progress(progress)

    def _finish(self, ending: Ending[Report]) -> None:
        self._procedure = None
        if report := ending.result:
            self.user_files.prefer(technician=report.label.technician)
            if ending.path:
                self._note_saved(report, ending.path)
            self._show(report, ending.path)
            self._list()
        else:
            self.steps[self.test.value].remark.setText(
                "Stopped. The test was not completed, so there is no result."
            )
            self._refresh()
        if isinstance(ending.error, EmgbenchError):
            self.instrument.report(ending.error)
        elif ending.error:
            self.instrument.report_unexpected(ending.error)

    def _note_saved(self, report: Report, path: Path) -> None:
        self.saved.reports[path] = report
        if report.label.patient:
            self.user_files.patients.note(report, path)

    def _follow_patient_files(self) -> None:
        """A patient's tests go with their file, and may come with an imported one."""
        patients = self.user_files.patients
        if patients.is_loaded:
            filed = {p: r for p, r in patients.cabinet.records.items() if isinstance(r, Report)}
            kept = {p: r for p, r in self.saved.reports.items() if not r.label.patient}
            gone = self.saved.reports.keys() - kept.keys() - filed.keys()
            self._shown = {test: each for test, each in self._shown.items() if each[1] not in gone}
            self.saved.reports = kept | filed
            self._list()
            self._refresh()

    def _show(self, report: Report, path: Path | None) -> None:
        self._shown[report.test] = report, path
        self.test.set_value(report.test)
        self.details.forget_edits()
        self._refresh()

    def _list(self) -> None:
        self.saved.list_reports(self._path, self.search.text().strip())

    def _take_archive(self, loaded: tuple[dict[Path, Report], list[str]]) -> None:
        reports, problems = loaded
        self.saved.reports = reports | self.saved.reports
        self._list()
        if problems:
            self.instrument.warn(
                f"{len(problems)} of the saved checks cannot be listed. {problems[0]}"
            )

    def _relabel(self) -> None:
        if report := self.report:
            report, path = report.labelled(self.details.applied_to(report.label)), self._path
            with self.instrument.reporting():
                if path:
                    CHECK.save(report, path)
                    self._note_saved(report, path)
                self._show(report, path)
                self._list()

    def _use_as_reference(self) -> None:
        if report := self.report:
            with self.instrument.reporting():
                self.electrode.use_reference(reference_from_report(report, "This check"))

    def _save_report(self) -> None:
        if report := self.report:
            stem = f"{report.label.serial_number or self._tab.title} {report.date[:10]}"
            self.user_files.save_report(report, stem)
