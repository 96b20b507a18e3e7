"""What must hold on all pages: the keyboard reaches everything, and nothing is cut off."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QScrollArea, QWidget

from emgbench.fitting.steps import Step
from tests.rigs.hands import go_to, new_patient, patients_page, practice_patient, press


def tab_through(window):
    reached = []
    window.top_bar.tabs.buttons[window.top_bar.tabs.value].setFocus()
    while (focused := window.focusWidget()) not in reached:
        reached.append(focused)
        QTest.keyClick(focused, Qt.Key.Key_Tab)
    return reached


def every_view(window):
    """Shows each page, and then each step of two kinds of file. Yields its name and page."""
    page = patients_page(window)
    for number, name in enumerate(window.top_bar.tabs.buttons, start=1):
        press(window, f"Ctrl+{number}")
        assert window.top_bar.tabs.value == name
        yield name, window.show_page(name)
    for open_file in (
        practice_patient,
        lambda window: new_patient(window, str(window.width()) * 9),
    ):
        file = open_file(window)
        for step in Step:
            go_to(file, step)
            yield step, page
    page.show_list()


def test_tab_reaches_every_control_and_each_has_a_name(window):
    for _ in every_view(window):
        reached = tab_through(window)
        for control in reached:
            assert control.accessibleName() or control.text()
        groups = [control.parent() for control in reached]  # Arrows move within segments.
        for control in window.findChildren(QWidget):
            is_control = isinstance(control, QAbstractButton) or (
                control.accessibleName() and control.focusPolicy() & Qt.FocusPolicy.TabFocus
            )
            if is_control and control.isVisible() and control.isEnabled():
                is_segment = isinstance(control, QAbstractButton) and control.group()
                assert control in reached or (is_segment and control.parent() in groups)


def test_pages_fit_a_small_laptop_and_only_scroll_down_when_enlarged(window):
    window.showNormal()
    for size, may_scroll_down in [((1366, 700), False), ((960, 520), True)]:
        window.resize(*size)
        for name, page in every_view(window):
            QTest.qWait(60)
            area = page.parent().parent()
            assert isinstance(area, QScrollArea)
            assert window.size().toTuple() == size
            assert area.horizontalScrollBar().maximum() == 0, name
            assert may_scroll_down or area.verticalScrollBar().maximum() == 0, name
