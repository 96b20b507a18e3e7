"""A dialog that saves what is typed into it, and stays open to show why if that is refused."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from emgbench.errors import EmgbenchError

from .basic import STRETCH, Item, button, column, label, row


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str = "Save") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self.problem = label(tone="bad", wrap=True)
        self.save = button(verb, self._try_to_apply, "primary")
        self.save.setDefault(True)

    def lay_out(self, *items: Item) -> None:
        buttons = row(STRETCH, button("Cancel", self.reject), self.save)
        self.setLayout(column(*items, self.problem, buttons, spacing=12, margin=16))

    def apply(self) -> None:
        """Raises an `EmgbenchError` to refuse."""
        raise NotImplementedError

    def _try_to_apply(self) -> None:
        try:
            self.apply()
        except EmgbenchError as error:
            self.problem.setText(str(error))
        else:
            self.accept()
