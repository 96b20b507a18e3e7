"""What must hold on all pages: the keyboard reaches everything, and nothing is cut off."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QScrollArea, QWidget

from emgbench_ui.widgets.choices import Segments
from tests.rigs.hands import press


def tab_through(window):
    reached = []
    window.top_bar.power.setFocus()
    while (focused := window.focusWidget()) not in reached:
        reached.append(focused)
        QTest.keyClick(focused, Qt.Key.Key_Tab)
    return reached


def test_tab_reaches_every_control_and_each_has_a_name(window):
    for number, name in enumerate(window.top_bar.tabs.buttons, start=1):
        press(window, f"Ctrl+{number}")
        assert window.top_bar.tabs.value == name
        reached = tab_through(window)
        for control in reached:
            assert control.accessibleName() or control.text()
        groups = [control.parent() for control in reached]  # Arrows move within segments.
        for control in window.findChildren(QWidget):
            is_control = isinstance(control, QAbstractButton) or (
                control.accessibleName() and control.focusPolicy() & Qt.FocusPolicy.TabFocus
            )
            if is_control and control.isVisible() and control.isEnabled():
                is_segment = isinstance(control.parent(), Segments)
                assert control in reached or (is_segment and control.parent() in groups)


def test_pages_fit_a_small_laptop_and_only_scroll_down_when_enlarged(window):
    window.showNormal()
    for size, may_scroll_down in [((1366, 700), False), ((960, 520), True)]:
        window.resize(*size)
        for name in window.top_bar.tabs.buttons:
            page = window.show_page(name)
            QTest.qWait(100)
            area = page.parent().parent()
            assert isinstance(area, QScrollArea)
            assert window.size().toTuple() == size
            assert area.horizontalScrollBar().maximum() == 0, name
            assert may_scroll_down or area.verticalScrollBar().maximum() == 0, name
