"""Controls that choose one value of several. `chosen` fires only when the user chooses."""

from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QFrame,
    QPushButton,
    QSizePolicy,
    QStyledItemDelegate,
)

from .basic import row, styled

T = TypeVar("T")


class Segments(QFrame, Generic[T]):
    """A few choices side by side."""

    chosen = Signal(object)

    def __init__(self, name: str, options: Mapping[T, str], look: str = "segment") -> None:
        super().__init__()
        styled(self, f"{look}s")
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._values = list(options)
        self._group = QButtonGroup(self)
        self.buttons = {value: styled(QPushButton(text), look) for value, text in options.items()}
        for index, made in enumerate(self.buttons.values()):
            made.setCheckable(True)
            made.setAutoDefault(False)
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            made.setAccessibleName(f"{name}: {made.text()}")
            self._group.addButton(made, index)
        self.setLayout(row(*self.buttons.values(), spacing=0, margin=1))
        self.set_value(self._values[0])
        self._group.idClicked.connect(self._announce)

    def _announce(self) -> None:
        self.chosen.emit(self.value)

    @property
    def value(self) -> T:
        return self._values[self._group.checkedId()]

    def set_value(self, value: T) -> None:
        self.buttons[value].setChecked(True)


class Picker(QComboBox, Generic[T]):
    """A drop-down list. Values stay Python objects: Qt would turn an enum into its string."""

    chosen = Signal(object)

    def __init__(self, name: str, options: Mapping[T, str] | None = None, look: str = "") -> None:
        super().__init__()
        styled(self, look)
        self.setAccessibleName(name)
        self.setItemDelegate(QStyledItemDelegate(self))
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._options: dict[T, str] = {}
        self.set_options(options or {})
        self.activated.connect(self._announce)

    def _announce(self) -> None:
        self.chosen.emit(self.value)

    @property
    def value(self) -> T:
        return list(self._options)[self.currentIndex()]

    def set_options(self, options: Mapping[T, str]) -> None:
        if list(options.items()) == list(self._options.items()):
            return
        self._options = dict(options)
        self.clear()
        self.addItems(list(options.values()))
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)

    def set_tips(self, tips: Iterable[str]) -> None:
        for index, tip in enumerate(tips):
            self.setItemData(index, tip, Qt.ItemDataRole.ToolTipRole)

    def set_value(self, value: T | None) -> None:
        """A value that is not among the options shows the placeholder."""
        values: list[T | None] = list(self._options)
        self.setCurrentIndex(values.index(value) if value in values else -1)

    def limit_width(self, characters: int) -> None:
        """Limit the closed box's width. The open list still shows long names whole."""
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
