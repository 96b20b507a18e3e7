import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from emgbench.stimulus.settings import DUTY, EMG
from emgbench_ui.widgets.knob import Knob
from tests.rigs.hands import type_into

Key, SHIFT = Qt.Key, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def knob(qtbot):
    made = Knob(EMG, "EMG", owner="CH 1")
    qtbot.addWidget(made)
    made.show()
    made.activateWindow()
    qtbot.waitUntil(made.isActiveWindow)
    return made


@pytest.mark.parametrize(
    ("typed", "volts"), [("250u", 250e-6), ("1,5 mV", 1.5e-3), ("50uVrms", 300e-6), ("80", 80e-6)]
)
def test_a_typed_value_is_taken(knob, typed, volts):
    type_into(knob, typed)
    assert knob.value == pytest.approx(volts)


@pytest.mark.parametrize(
    ("typed", "volts", "words"), [("50 mV", 10e-3, "out of range"), ("5 apples", 600e-6, "stays")]
)
def test_a_bad_value_is_clamped_or_dropped_and_explained(knob, qtbot, typed, volts, words):
    with qtbot.waitSignal(knob.complained) as complaint:
        type_into(knob, typed)
    assert knob.value == volts
    assert words in complaint.args[0]


def test_keys_step_page_and_reset(knob, qtbot):
    seen = []
    knob.turned.connect(seen.append)
    qtbot.keyClick(knob, Key.Key_Up)
    qtbot.keyClick(knob, Key.Key_Up, SHIFT)
    for key in (
        Key.Key_PageDown,
        Key.Key_End,
        Key.Key_Home,
        Key.Key_Up,
        Key.Key_Down,
        Key.Key_Delete,
    ):
        qtbot.keyClick(knob, key)
    assert seen == pytest.approx([660e-6, 666e-6, 270e-6, 10e-3, 0, 1e-6, 0, 600e-6])


def test_every_key_press_moves_it_until_the_end(knob, qtbot):
    knob.set_parameter(DUTY)
    knob.set_value(1)
    for _ in range(98):
        qtbot.keyClick(knob, Key.Key_Right)
    assert knob.value == 99


def test_dragging_a_quarter_of_the_way_is_a_decade(knob, qtbot):
    qtbot.mousePress(knob, Qt.MouseButton.LeftButton, pos=QPoint(30, 70))
    qtbot.mouseMove(knob, QPoint(30, 10))
    qtbot.mouseRelease(knob, Qt.MouseButton.LeftButton, pos=QPoint(30, 10))
    assert knob.value == pytest.approx(6e-3)


def test_the_wheel_turns_it_and_it_tells_a_screen_reader(knob):
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    notch = QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *plain, False)
    QApplication.sendEvent(knob, notch)
    assert (knob.accessibleName(), knob.accessibleDescription()) == (
        "CH 1 EMG amplitude",
        "550 µVpp",
    )
