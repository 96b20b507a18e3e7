"""Saved checks, by serial number."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidgetItem

from emgbench.checks.report import Report
from emgbench.checks.results import Verdict
from emgbench.fitting.steps import is_uncompared
from emgbench.records.kinds import is_simulated
from emgbench.records.patient_file import Entry
from emgbench.records.patients import key_of
from emgbench.reports.check_sheet import VERDICT_TONES
from emgbench.reports.check_table import TITLES, VERDICT_WORDS, summary_of

from ...widgets.table import ExplainedTree
from ...widgets.theme import colour

_IDENTITY = Qt.ItemDataRole.UserRole


class SavedChecks(ExplainedTree):
    opened = Signal(object)
    """Carries the entry of the check that the user selected."""
    overlay_changed = Signal(list)

    def __init__(self) -> None:
        super().__init__("Saved checks", "Each test is kept here, under its serial number.")
        self.entries: dict[str, Entry[Report]] = {}
        self._ticked: dict[str, Report] = {}
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.setMinimumHeight(50)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.currentItemChanged.connect(self._select)
        self.itemChanged.connect(self._tick)

    def list_reports(
        self, entries: list[Entry[Report]], current: str | None, *, has_more: bool
    ) -> None:
        self.entries = {entry.identity: entry for entry in entries}
        self.blockSignals(True)
        self.clear()
        groups: dict[str, QTreeWidgetItem] = {}
        for entry in entries:
            report = entry.result
            serial = report.label.serial_number.strip() or "No serial number"
            if (key := key_of(serial)) not in groups:
                groups[key] = QTreeWidgetItem(self, [serial])
                groups[key].setFirstColumnSpanned(True)
            kind = "" if report.test == "electrode" else f"  {report.test}"
            if report.verdict == Verdict.PASS and is_uncompared(report):
                kind = "  not compared"  # There is no room for both.
            kind += ", simulated" * is_simulated(report)
            item = QTreeWidgetItem(groups[key], [report.when, VERDICT_WORDS[report.verdict] + kind])
            item.setData(0, _IDENTITY, entry.identity)
            item.setForeground(1, colour(VERDICT_TONES[report.verdict]))
            item.setToolTip(1, item.text(1))
            item.setStatusTip(0, f"{TITLES[report.test]}: {summary_of(report)}")
            if report.curves.response.x:
                ticked = entry.identity in self._ticked
                item.setCheckState(0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            if entry.identity == current:
                self.setCurrentItem(item)
        if has_more:
            QTreeWidgetItem(
                self, ["For earlier ones, type a serial number."]
            ).setFirstColumnSpanned(True)
        self.expandAll()
        self.blockSignals(False)

    @property
    def ticked(self) -> list[Report]:
        """In the order of ticking, with any details that were applied since."""
        return [
            self.entries[identity].result if identity in self.entries else report
            for identity, report in self._ticked.items()
        ]

    def _select(self, item: QTreeWidgetItem | None) -> None:
        if item and item.data(0, _IDENTITY):
            self.opened.emit(self.entries[item.data(0, _IDENTITY)])

    def _tick(self, item: QTreeWidgetItem) -> None:
        identity = item.data(0, _IDENTITY)
        self._ticked.pop(identity, None)
        if item.checkState(0) == Qt.CheckState.Checked:
            self._ticked[identity] = self.entries[identity].result
        self.overlay_changed.emit(self.ticked[::-1])
