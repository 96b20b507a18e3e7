"""Starting an exercise, and one person's scores over time."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QWidget

from emgbench.control.settings import STRATEGY_WORDS
from emgbench.control.tracking import TASK
from emgbench.records.scores import Attempt, TargetAttempt
from emgbench.reports.fitting_sheet import KINDS, describe
from emgbench.reports.table import Row, Table

from ...services.patients import Patients
from ...widgets.basic import Card, button, label, row
from ...widgets.table import TableView
from ...widgets.theme import colour, font

_CHARTED = 20


class _ScoreChart(QWidget):
    """The latest scores as columns: filled with the hand in sight, hollow without."""

    def __init__(self) -> None:
        super().__init__()
        self.attempts: list[Attempt] = []
        self.setAccessibleName("Progress")
        self.setFixedHeight(48)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            floor, pitch = self.height() - 1, (self.width() - 16) / _CHARTED
            painter.setFont(font(10))
            painter.setPen(colour("muted"))
            for side, text in (
                (Qt.AlignmentFlag.AlignTop, "1"),
                (Qt.AlignmentFlag.AlignBottom, "0"),
            ):
                painter.drawText(self.rect(), side, text)
            if not self.attempts:
                empty = "Follow a hand, and the score appears here"
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, empty)
            painter.setPen(colour("line"))
            for y in (1, floor):
                painter.drawLine(QPointF(14, y), QPointF(self.width(), y))
            painter.setPen(QPen(colour("extra2"), 1))
            for place, attempt in enumerate(self.attempts[-_CHARTED:]):
                height = max(0.0, attempt.score.correlation) * (floor - 1)
                painter.setBrush(colour("extra2", float(attempt.saw_own_hand)))
                painter.drawRect(QRectF(16 + place * pitch, floor - height, pitch - 5, height))


class ExercisePanel(Card):
    def __init__(self, patients: Patients) -> None:
        super().__init__()
        self._patients = patients
        self.targets, self.track, self.play = switches = [
            button(text, lambda: None) for text in ("Targets", "Follow a hand", "Egg game")
        ]
        for switch in switches:
            switch.setCheckable(True)
        self.sees_hand = QCheckBox("See your own hand while following")
        self.sees_hand.setChecked(True)
        self.scores = TableView("Scores", "No scores yet.")
        self.scores.setMinimumHeight(50)
        self.scores.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.chart = _ScoreChart()
        self._caption = label("Following, oldest first. Hollow: hand unseen.", "muted")
        self.fill(row(*switches), self.sees_hand, self.chart, self._caption, (self.scores, 1))
        patients.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        file = self._patients.file
        attempts = [attempt for attempt in file.of(Attempt) if attempt.task == TASK]
        self.chart.attempts = [each for each in attempts if not each.simulated] or attempts
        self.chart.update()
        scores = (
            r for r in reversed(file.records.values()) if isinstance(r, Attempt | TargetAttempt)
        )
        headings = "When", "Test", "Result", "How"
        self.scores.show_table(Table(headings, [_row(attempt) for attempt in scores]))


def _row(attempt: Attempt | TargetAttempt) -> Row:
    how = [STRATEGY_WORDS[attempt.strategy][0]]
    if isinstance(attempt, Attempt):
        how += [attempt.score.describe(), *["Hand unseen"] * (not attempt.saw_own_hand)]
    return Row((attempt.date[:10], KINDS[type(attempt)], describe(attempt), "; ".join(how)))
