"""Rows of plain text."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from emgbench.reports.table import Table

from .theme import colour, font


class ExplainedTree(QTreeWidget):
    """A list that shows an explanation while it is empty."""

    def __init__(self, name: str, when_empty: str) -> None:
        super().__init__()
        self.when_empty = when_empty
        self.setAccessibleName(name)
        self.setFont(font(12))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.topLevelItemCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect(), flags, self.when_empty)


class TableView(ExplainedTree):
    def __init__(self, name: str, when_empty: str = "") -> None:
        super().__init__(name, when_empty)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.setHeaderLabels([""])
        self.table = Table((), [])

    def show_table(self, table: Table) -> None:
        if table == self.table:
            return
        self.table = table
        with QSignalBlocker(self):  # Or each row in turn would be announced as the current one.
            self.clear()
        self.setColumnCount(len(table.headings))
        self.setHeaderLabels([f"{heading} " for heading in table.headings])
        for row in table.rows:
            item = QTreeWidgetItem(self, list(row.cells))
            for column in range(len(row.cells) if row.tone else 0):
                item.setForeground(column, colour(row.tone))

    @property
    def whole_width_px(self) -> int:
        """The width needed to show every column whole, beside a scroll bar."""
        columns = range(self.columnCount())
        widths_px = (
            max(self.sizeHintForColumn(n), self.header().sectionSizeHint(n)) for n in columns
        )
        return sum(widths_px) + self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
