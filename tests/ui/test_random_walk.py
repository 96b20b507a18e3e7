"""A seeded user who tries everything. pytest-qt fails the test on any exception in a slot."""

import os
import random
from collections import Counter
from contextlib import ExitStack

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGraphicsView,
    QInputDialog,
    QLineEdit,
    QMenu,
    QPushButton,
    QWidget,
)

from emgbench.devices.inventory import Inventory, SerialPort
from emgbench.devices.settings import Backend, DeviceChoice, RigSettings, Wiring
from emgbench.engine.client import Engine
from emgbench.fitting.steps import Step
from emgbench.storage.log import read_log
from emgbench_ui.panels.hand.sound_switch import SoundSwitch
from tests.rigs.arduino import UNO, Arduino
from tests.rigs.command import run
from tests.rigs.hands import go_to, new_patient, practice_patient
from tests.rigs.parts import Parts
from tests.rigs.workbench import on_a_card

STEPS = int(os.environ.get("EMGBENCH_WALK_STEPS", "700"))
SEEDS = range(int(os.environ.get("EMGBENCH_WALKS", "1")))
TEXTS = ["0", "1", "250u", "1,5 mV", "-3", "1e99", "nan", "1000", "50", "off", "<b>&", "=1+1", ""]
KEYS = [
    getattr(Qt.Key, f"Key_{name}")
    for name in ("Up", "Down", "PageUp", "PageDown", "Home", "End", "Delete", "Space", "F", "J")
]


class Walker:
    def __init__(self, window, seed):
        self.window, self.random = window, random.Random(seed)
        self.uses = Counter()

    def step(self):
        dialogs = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        luck = self.random.random()
        if dialogs and luck < 0.2:
            dialogs[-1].reject()
        elif not dialogs and luck < 0.02:
            self.random.choice(list(self.window.top_bar.tabs.buttons.values())).click()
        elif not dialogs and luck < 0.06:
            self.choose_from(self.random.choice(self.window.menuBar().findChildren(QMenu)))
        elif controls := self.controls_in(dialogs[-1] if dialogs else self.window):
            weights = [1 / (1 + self.uses[id(control)]) ** 2 for control in controls]
            (control,) = self.random.choices(controls, weights)
            self.uses[id(control)] += 1
            self.use(control)
        if isinstance(popup := QApplication.activePopupWidget(), QMenu):
            self.choose_from(popup)
            popup.hide()
        QTest.qWait(3)
        for _ in range(60 if self.random.random() < 0.03 else 0):  # Let a trial or two go by.
            self.window.instrument.frame_s = 0.1
            self.window.instrument.ticked.emit()

    def leave_dialogs(self):
        while dialogs := [each for each in self.window.findChildren(QDialog) if each.isVisible()]:
            dialogs[-1].reject()
            QTest.qWait(3)

    def controls_in(self, parent):
        """Never the sound, which would go to this computer's own speakers."""
        tabs = self.window.top_bar.tabs.buttons.values()
        return [
            widget
            for widget in parent.findChildren(QWidget)
            if widget.isVisible()
            and widget.isEnabled()
            and (
                widget.focusPolicy() != Qt.FocusPolicy.NoFocus or isinstance(widget, QGraphicsView)
            )
            and not isinstance(widget, SoundSwitch)
            and widget not in tabs
        ]

    def choose_from(self, menu):
        unwanted = ("&Quit", "Write the board")
        actions = [a for a in menu.actions() if a.isEnabled() and not a.text().startswith(unwanted)]
        if actions:
            self.random.choice(actions).trigger()

    def use(self, control):
        choose = self.random.choice
        if isinstance(control, QPushButton) and control.menu():
            self.choose_from(control.menu())
        elif isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox):
            QTest.keyClick(control, choose(KEYS[:2] * 2 + KEYS[4:6]))
        elif isinstance(control, QLineEdit) or self.random.random() < 0.25:
            if isinstance(control, QLineEdit):
                control.selectAll()
            control.setFocus()
            for key in [*choose(TEXTS), Qt.Key.Key_Return]:
                QTest.keyClick(control.focusWidget() or control, key)
        elif self.random.random() < 0.5:
            QTest.keyClick(control, choose(KEYS))
        else:
            self.drag(control.viewport() if hasattr(control, "viewport") else control)

    def drag(self, widget):
        start, end = (
            QPoint(self.random.randint(1, widget.width()), self.random.randint(1, widget.height()))
            for _ in range(2)
        )
        QTest.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)


@pytest.fixture
def show_only(monkeypatch):
    """The window learns of no device but those named, so no walk can open this computer's own."""
    ours, poll = [], Engine.poll

    def sifted(event):
        if not isinstance(event, Inventory):
            return event
        cards = [card for card in event.sound_cards if card.name in ours]
        return Inventory(cards, [SerialPort(name, "USB") for name in ours if name != "pulse"])

    monkeypatch.setattr(Engine, "poll", lambda engine: [sifted(event) for event in poll(engine)])
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("", False))
    return ours.extend


@pytest.fixture
def start_walker(seed, show_only, open_window, tmp_path, monkeypatch):
    folder = tmp_path / "files"
    folder.mkdir()
    run("generate", folder / "bursts.csv", "--mode", "pulse", "--seconds", 6)
    run("check", "--report", folder / "check.json")
    (folder / "rateless.txt").write_text("\n".join(str(n * n % 97) for n in range(900)))
    (folder / "junk.csv").write_bytes(bytes(range(256)))

    def start():
        walker = Walker(open_window(), seed)

        def to_open(*_):
            files = sorted(folder.iterdir())
            return str(walker.random.choice(["", folder / "gone.wav", *files, *files[:1] * 4])), ""

        def to_save(*arguments):
            name = folder / f"saved{walker.random.randrange(999)}"
            return str(name), walker.random.choice(arguments[-1].split(";;"))

        monkeypatch.setattr(QFileDialog, "getOpenFileName", to_open)
        monkeypatch.setattr(QFileDialog, "getSaveFileName", to_save)
        monkeypatch.setattr(walker.window.user_files, "hand_over", lambda _: None)
        return walker

    return start


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.lasts(25)
def test_a_random_walk_over_every_control_raises_nothing(start_walker):
    walker = start_walker()
    for name in walker.window.top_bar.tabs.buttons:
        walker.window.show_page(name)
        for _ in range(STEPS // 5):
            walker.step()
    for number, step in enumerate([*Step] * 2):
        walker.leave_dialogs()
        window = walker.window
        if window.isFullScreen():  # The walk may have entered it, and it hides the steps.
            window.switch_full_screen()
        go_to(new_patient(window, f"P-{number}") if number % 2 else practice_patient(window), step)
        for _ in range(STEPS // 35):
            walker.step()
    assert len(walker.uses) > 120
    assert "unexpected" not in read_log().lower()


@pytest.fixture
def rigs(sound_server, plug_in_board, show_only, tmp_path):
    """Each with the numbers of channels that it has, out and in."""
    sketches = {"one": UNO, "three": Arduino(is_ours=False, columns=3)}
    one, three = (DeviceChoice(Backend.TEXT, str(tmp_path / name)) for name in sketches)
    card = DeviceChoice(Backend.SOUNDCARD, "pulse")
    board = DeviceChoice(Backend.SERIAL, plug_in_board().port)
    show_only(choice.name for choice in (one, three, card, board))
    with ExitStack() as stack:
        for name, arduino in sketches.items():
            stack.enter_context(on_a_card(sound_server, Parts(), tmp_path / name, arduino))
        yield [
            (RigSettings(), (2, 2)),
            (RigSettings(card, one, outputs=2), (1, 1)),
            (RigSettings(input=three), (2, 3)),
            (RigSettings(card, card, outputs=2, wiring=Wiring.SINGLE_ENDED, inputs=1), (2, 1)),
            (RigSettings(card, card, outputs=2, inputs=2), (1, 2)),
            (RigSettings(card, card, outputs=4, inputs=4), (2, 4)),
            (RigSettings(board, board), (2, 2)),
        ]


@pytest.mark.soundcard
@pytest.mark.board
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.lasts(55)
def test_a_random_walk_from_device_to_device_raises_nothing(rigs, start_walker, qtbot):
    walker = start_walker()
    window, instrument = walker.window, walker.window.instrument
    pages = list(window.top_bar.tabs.buttons)
    for settings, channels in walker.random.sample(rigs, len(rigs)):
        instrument.change(instrument.setup.but(rig=settings))
        instrument.connect_devices()  # Or news of a device that the walk chose could still come.
        qtbot.waitUntil(lambda: instrument.rig is not None, timeout=60_000)
        assert (instrument.rig.output.channels, instrument.rig.input.channels) == channels
        instrument.set_output(True)
        for name in pages:  # Each draws what this rig gives, before the walk can choose another.
            window.show_page(name)
            qtbot.wait(150)
        for name in walker.random.sample(pages, 3):
            window.show_page(name)
            for _ in range(STEPS // 40):
                walker.step()
    assert len(walker.uses) > 80
    assert "unexpected" not in read_log().lower()
