"""A check's verdict, findings, figures and curves."""

import itertools
from collections.abc import Callable

from PySide6.QtWidgets import QLabel, QProgressBar, QWidget

from emgbench.checks.figures import Measured
from emgbench.checks.report import Report
from emgbench.fitting.tasks import BELOW_THE_ELBOW, Anatomy
from emgbench.progress import Progress
from emgbench.records.kinds import is_simulated
from emgbench.reports.bar import HEIGHT_PX, key_svg
from emgbench.reports.check_sheet import VERDICT_TONES
from emgbench.reports.check_table import (
    VERDICT_WORDS,
    limits_besides_reason,
    particulars_of,
    reason_of,
    sentences_besides_findings,
    summary_of,
    table_of,
)
from emgbench.reports.colours import Theme
from emgbench.reports.figures_table import figures_so_far
from emgbench.reports.prosthesis_table import prosthesis_pictures
from emgbench.reports.table import Table

from ...widgets.basic import STRETCH, Card, column, holding, label, row, scrolling, set_tone
from ...widgets.picture import Picture
from ...widgets.reflow import Reflow
from ...widgets.table import TableView
from .curves import CurvesView, Shown

_OVERLAY_ROLES = ("extra1", "extra2", "ch2")
_WITH_CURVES = {"electrode", "socket"}
_NARROWEST_WORDS_PX, _NARROWEST_TABLE_PX = 220, 380


class CheckResults(QWidget):
    def __init__(self, *actions: QWidget) -> None:
        super().__init__()
        self.report: Report | None = None
        self._overlaid: list[Report] = []
        self.verdict, self.summary = label(look="headline"), label(look="title", wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.table, self.curves = TableView("Measurements"), CurvesView()
        self.progress.hide()
        self._pictures = [Picture("The patient's levels"), Picture("Speed against level")]
        self._picture_cards = [Card(picture) for picture in self._pictures]
        self._words = scrolling(QWidget())
        self._words.setMinimumSize(_NARROWEST_WORDS_PX, 90)
        self._key = Picture("Key to the bars")
        self._key.show_drawing(key_svg)
        self._key.setFixedHeight(HEIGHT_PX)
        self.table.setMinimumHeight(150)
        self._simulated = label("Simulated", "badge")
        top = Reflow((row(self.verdict, self._simulated, STRETCH, spacing=12), 1), row(*actions))
        head = Card(top, self.summary, self.progress)
        words = row((Card(self._words), 4), *((card, 3) for card in self._picture_cards))
        self._text = Reflow((words, 1), Card((self.table, 1), self._key))
        self.setLayout(column(head, (self._text, 9), (self.curves, 5)))
        self._show_pictures([])

    def show_progress(self, progress: Progress[Measured]) -> None:
        if self.report or self.progress.isHidden():
            self._write([label("Leave the electrode and its cable still.", tone="muted")])
        self.report = None
        self._simulated.hide()
        self._show_head("Checking…", progress.doing, "")
        self.progress.show()
        self.progress.setValue(round(100 * progress.share))
        self._show_table(figures_so_far(progress.so_far))
        self.curves.show_units([Shown("Measured", progress.so_far, "ch1")])

    def show_report(self, report: Report, anatomy: Anatomy = BELOW_THE_ELBOW) -> None:
        self.report = report
        summary = summary_of(report)
        self._simulated.setVisible(is_simulated(report))
        self._show_head(VERDICT_WORDS[report.verdict], summary, VERDICT_TONES[report.verdict])
        self.progress.hide()
        table = table_of(report)
        self._show_table(table if report.wiggle else table.with_troubles_first())
        lines = []
        for finding in report.findings:
            lines += [
                label(finding.title, "title", tone="bad", wrap=True),
                label(finding.evidence, wrap=True),
            ]
            lines.append(label(f"Likely cause: {finding.cause}", wrap=True))
            lines.append(label(f"What to try: {finding.advice}", wrap=True))
        lines += [label(text, "reading", wrap=True) for text in sentences_besides_findings(report)]
        small_print = limits_besides_reason(report)
        if small_print and reason_of(report):  # The remedy may follow the reason.
            lines.append(label("What limited this test", "title"))
            lines += [label(text, wrap=True) for text in small_print]
            small_print = []
        if report.bench_notes:
            lines.append(label("What the bench added", "title"))
            lines += [label(note, wrap=True) for note in report.bench_notes]
        particulars = [f"{name}: {text}" for name, text in particulars_of(report).items()]
        self._write(
            lines + [label(text, "muted", wrap=True) for text in [*small_print, *particulars]]
        )
        self.curves.setVisible(report.test in _WITH_CURVES)
        self.overlay(self._overlaid)
        self._show_pictures(prosthesis_pictures(report, anatomy))

    def mark_out_of_date(self) -> None:
        self.verdict.setText("? OUT OF DATE")
        set_tone(self.verdict, "warning")
        self.summary.setText("The fitting has changed since")

    def _show_table(self, table: Table) -> None:
        is_log = self.report and self.report.wiggle
        self.table.when_empty = "Nothing was logged." if is_log else "There are no figures."
        self.table.show_table(table)
        self._key.setVisible(table.has_bars)
        # Given all its width, an arm's table goes below the words and the pictures.
        is_whole = self.report and self.report.test not in _WITH_CURVES
        whole_px = self.table.whole_width_px if is_whole else 0
        self.table.setMinimumWidth(max(whole_px, _NARROWEST_TABLE_PX))

    def _show_pictures(self, drawings: list[Callable[[Theme], str]]) -> None:
        self._text.keep_stacked(bool(drawings))  # Beside the table they would be too small to read.
        for card, picture, draw in itertools.zip_longest(
            self._picture_cards, self._pictures, drawings
        ):
            card.setVisible(draw is not None)
            picture.show_drawing(draw)

    def overlay(self, reports: list[Report]) -> None:
        self._overlaid, report, units = reports, self.report, []
        if report and report.test not in _WITH_CURVES:
            return
        if report:
            units.append(
                Shown("Electrode 1" if report.socket else "Measured", report.measured, "ch1")
            )
            units += [Shown("Electrode 2", report.socket.second, "ch2")] if report.socket else []
            units += [Shown("Reference", report.reference, "muted")] if report.reference else []
        roles = [role for role in _OVERLAY_ROLES if role not in {unit.role for unit in units}]
        for other, role in zip((r for r in reports if r != report), roles, strict=False):
            units.append(Shown(f"{other.label.serial_number} {other.when}", other.measured, role))
        self.curves.show_units(units)

    def _show_head(self, word: str, summary: str, tone: str) -> None:
        self.verdict.setText(word)
        set_tone(self.verdict, tone)
        self.summary.setText(summary)
        self.curves.show()
        self._show_pictures([])

    def _write(self, lines: list[QLabel]) -> None:
        content = holding(column(*lines, STRETCH, spacing=5))
        self._words.setWidget(content)
        content.setAutoFillBackground(False)
