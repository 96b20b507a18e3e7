"""What is on the screen, in the words that a user sees."""

import re

from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)


def plain(words):
    """Without the lamps, ticks, arrows and dots that decorate a name."""
    return re.sub(r"^\W+|^\d  |[…:]$|&|\t.*", "", words).strip()


def visible(root, kind=QWidget):
    inside = [root, *root.findChildren(QWidget)]
    return [each for each in inside if isinstance(each, kind) and each.isVisible()]


def names_of(widget):
    names = [widget.accessibleName()]
    names += [widget.text()] if isinstance(widget, QAbstractButton) else []
    names += [] if isinstance(widget, QLabel) or any(names[1:]) else [_label_of(widget)]
    return [plain(name) for name in names if name]


def _label_of(widget):
    parent = widget.parentWidget()
    for form in parent.findChildren(QFormLayout) if parent else []:
        if isinstance(label := form.labelForField(widget), QLabel):
            return label.text()
    for row in parent.findChildren(QHBoxLayout) if parent else []:
        if (place := row.indexOf(widget)) > 0:
            label = row.itemAt(place - 1).widget()
            return label.text() if isinstance(label, QLabel) else ""
    return ""


def best_matches(words, things, names):
    """Those called just that, or else those whose name begins so."""
    words = plain(words)
    named = [(thing, names(thing)) for thing in things]
    exact = [thing for thing, called in named if words in called]
    return exact or [thing for thing, called in named if any(n.startswith(words) for n in called)]


def rows_of(view, parent=None):
    """Each row's first index and its cells, with the rows under any that is unfolded."""
    model, parent = view.model(), parent or view.rootIndex()
    columns = view.header().count() if hasattr(view, "header") else 1
    row = 0
    while (index := model.index(row, 0, parent)).isValid():
        yield index, [str(index.siblingAtColumn(n).data() or "") for n in range(columns)]
        if hasattr(view, "isExpanded") and view.isExpanded(index):
            yield from rows_of(view, index)
        row += 1


def text_of(widget):
    match widget:
        case QLabel() | QAbstractButton() | QLineEdit():
            return widget.text()
        case QComboBox():
            return widget.currentText() or widget.placeholderText()
        case QTextEdit() | QPlainTextEdit():
            return widget.toPlainText()
        case QAbstractItemView() if not isinstance(widget, QHeaderView):
            return "\n".join(" | ".join(cells) for _, cells in rows_of(widget))
    return widget.accessibleDescription()


def words_in(root):
    return "\n".join(filter(None, map(text_of, visible(root))))


def described(root):
    """For a failure's message: every word, with the names that the controls answer to."""
    lines = []
    for widget in visible(root):
        text, name = text_of(widget), widget.accessibleName()
        if text or name:
            called = f"[{name}] " if name and name != text else ""
            lines.append(f"  {called}{text}{'' if widget.isEnabled() else ' (disabled)'}")
    return "\n".join(lines)
