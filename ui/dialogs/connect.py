"""The guide from a box of parts to a first check."""

import dataclasses
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QFormLayout, QStackedWidget, QWidget

from emgbench.devices.kit import Kit
from emgbench.devices.settings import Backend
from emgbench.errors import EmgbenchError
from emgbench.procedures.connect import Connect, Connection
from emgbench.procedures.operator import Question
from emgbench.procedures.run import Ending
from emgbench.progress import Progress
from emgbench.reports.wiring import wiring_steps, wiring_svg
from emgbench.storage.log import sentence_for
from emgbench.units import format_volts

from ..controls.board_picker import BoardPicker
from ..controls.profile_picker import ProfilePicker
from ..services.instrument import Instrument
from ..services.runner import Runner
from ..services.user_files import UserFiles
from ..widgets.basic import STRETCH, button, column, holding, label, row, set_tone
from ..widgets.choices import Segments
from ..widgets.picture import Picture
from .connect_forms import KitDevicePicker, KitForm, ProofList

_TITLES = ("What do you have?", "Which are they?", "Proving each link")
_RAW_IS_TOO_FAST = (
    "This electrode gives a raw signal, and emgbench's sketch is too slow to check one. Go back, "
    "and read it by a line input or with emgbench's firmware."
)
_KIT, _DEVICES, _PROOF = range(len(_TITLES))


class _Waiting(Enum):
    """What the last page is waiting for."""

    NOTHING = auto()
    DEVICES = auto()
    BOARD = auto()
    ANSWER = auto()


class ConnectGuide(QDialog):
    check_wanted = Signal()

    def __init__(self, parent: QWidget, instrument: Instrument, user_files: UserFiles) -> None:
        super().__init__(parent)
        self.setWindowTitle("Connect an electrode")
        self.resize(940, 670)
        self._instrument = instrument
        self._waiting, self._has_asked_board = _Waiting.NOTHING, False
        self.connection: Connection | None = None
        self.runner = Runner(self, instrument)
        pin_v = instrument.rig.input.pin_v if instrument.rig else None
        self.form = KitForm(Kit.in_use(instrument.setup.rig, pin_v))
        self.heading, self._steps = label(look="headline"), label(wrap=True)
        self._picture, self.proofs = Picture("The wiring"), ProofList()
        self._as_proved = Picture("The wiring that is being proved")
        self.devices = {side: KitDevicePicker(instrument, side) for side in ("output", "input")}
        self.profile = ProfilePicker(instrument, user_files, self._is_real)
        self.mains = Segments("Mains frequency", {50: "50 Hz", 60: "60 Hz"})
        self.board, self._missing = BoardPicker(instrument), label(tone="warning", wrap=True)
        self.live, self.doing = label(look="reading"), label(look="reading", wrap=True)
        self.sketch = button("Save the sketch…", partial(user_files.save_sketch, "print_input"))
        self.back, self.skip = button("Back", self._go_back), button("Skip", self._skip)
        self.next = button("", self._go_on, "primary")
        self._lay_out()

        self.form.changed.connect(self._draw)
        for picker in self.devices.values():
            picker.chosen.connect(self._list_devices)
        self.profile.chosen.connect(self._follow_profile)
        self.mains.chosen.connect(self._set_mains)
        self.runner.progressed.connect(self._show_progress)
        self.runner.asked.connect(self._ask)
        self.runner.ended.connect(self._finish)
        self.finished.connect(self.runner.stop)
        instrument.state_changed.connect(self._follow_devices)
        instrument.ticked.connect(self._show_reading)
        self._turn_to(_KIT)

    def _lay_out(self) -> None:
        found = QFormLayout(verticalSpacing=12)
        for picker in self.devices.values():
            found.addRow(picker.accessibleName(), picker)
        found.addRow("", row(button("Look again", self._instrument.connect_devices), STRETCH))
        found.addRow("Electrode", self.profile)
        found.addRow("Mains", row(self.mains, STRETCH))
        advice = (
            "Plug everything in, and say which electrode it is: the check holds it to that "
            "model's figures. With nothing plugged in, you can practise on the simulation."
        )
        self._pages = QStackedWidget()
        for page in (
            column(self.form, (self._picture, 1), self._steps),
            column(label(advice, wrap=True), found, self._missing, STRETCH, spacing=14),
            column(
                self.proofs, self.live, self.doing, self.board, (self._as_proved, 1), spacing=10
            ),
        ):
            self._pages.addWidget(holding(page))
        closing = button("Close", self.reject)
        buttons = row(closing, self.sketch, STRETCH, self.back, self.skip, self.next)
        self.setLayout(column(self.heading, (self._pages, 1), buttons, spacing=12, margin=16))

    def _turn_to(self, page: int) -> None:
        self._pages.setCurrentIndex(page)
        self.heading.setText(f"{page + 1} of {len(_TITLES)}:  {_TITLES[page]}")
        self.back.setVisible(page != _KIT)
        self._offer(("It is wired", "Prove the wiring", "")[page])
        self._draw()
        self._list_devices()

    def _offer(self, text: str, waiting: _Waiting = _Waiting.NOTHING) -> None:
        self._waiting = waiting
        self.next.setText(text)
        self.next.setAccessibleName(text)
        self.next.setVisible(bool(text))
        self.skip.setVisible(waiting == _Waiting.ANSWER)
        self.board.setVisible(waiting == _Waiting.BOARD)

    def _draw(self) -> None:
        kit = self.form.kit
        self._picture.show_drawing(partial(wiring_svg, kit))
        self._steps.setText("\n".join(f"•  {step}" for step in wiring_steps(kit)))
        self.sketch.setVisible(kit.input == Backend.TEXT and self._pages.currentIndex() == _KIT)

    def _is_real(self) -> bool:
        device = self.devices["input"].device
        return device is None or device.is_hardware

    def _list_devices(self) -> None:
        for side, picker in self.devices.items():
            picker.offer(getattr(self.form.kit, side))
        self.profile.refresh()
        self.mains.set_value(self._instrument.setup.stimulus.mains_hz)
        missing = [f"the {side}" for side, picker in self.devices.items() if not picker.device]
        missing += ["the electrode"] * self.profile.is_unanswered
        is_raw = self._is_real() and self._instrument.plan.profile.output == "raw"
        advice = _RAW_IS_TOO_FAST if is_raw and self.form.kit.input == Backend.TEXT else ""
        self._missing.setText(f"Still to choose: {', '.join(missing)}." if missing else advice)
        self.next.setEnabled(not (missing and self._pages.currentIndex() == _DEVICES))

    def _follow_profile(self) -> None:
        """Preset the mains frequency from the electrode's notch. Measured hum can overrule it."""
        if isinstance(notch_hz := self._instrument.plan.profile.notch, int):
            self._set_mains(notch_hz)
        self._list_devices()

    def _set_mains(self, mains_hz: int) -> None:
        self._instrument.adjust("stimulus", mains_hz=mains_hz)

    def _go_back(self) -> None:
        self.runner.stop()
        self._turn_to(self._pages.currentIndex() - 1)

    def _go_on(self) -> None:
        page = self._pages.currentIndex()
        if page == _KIT:
            self._turn_to(_DEVICES)
        elif self._waiting == _Waiting.ANSWER:
            self._reply(0.0)
        elif page == _PROOF and self.connection and self.connection.is_sound:
            self.accept()
            self.check_wanted.emit()
        else:
            self._has_asked_board = self._waiting == _Waiting.BOARD
            self._open_devices()

    def _open_devices(self) -> None:
        instrument, kit = self._instrument, self.form.kit
        output, input_ = (picker.device for picker in self.devices.values())
        if not (output and input_):
            self._turn_to(_DEVICES)
            return
        self.connection = None
        self._show(Connection(kit.layout))
        self._turn_to(_PROOF)
        self._say("Opening the devices…")
        rig = kit.applied_to(instrument.setup.rig, output, input_)
        instrument.change(instrument.setup.but(rig=rig))
        if instrument.has_failed:
            instrument.connect_devices()
        self._offer("", _Waiting.DEVICES)
        self._follow_devices()

    def _follow_devices(self) -> None:
        instrument = self._instrument
        self._list_devices()
        if self._waiting != _Waiting.DEVICES or not (instrument.rig or instrument.has_failed):
            return
        if instrument.has_unnamed_board and not self._has_asked_board:
            self._say("This sketch does not say what board it is on. Which is it?", "warning")
            self._offer("Go on", _Waiting.BOARD)
            return
        self._offer("")
        try:
            self.runner.start(Connect(self.form.kit))
        except EmgbenchError as error:
            self._finish(Ending(error=error))

    def _say(self, text: str, tone: str = "") -> None:
        self.doing.setText(text)
        set_tone(self.doing, tone)

    def _show_reading(self) -> None:
        volts = self._instrument.monitor.envelope_v(0)
        self.live.setText("" if volts is None else f"Input 1 now: {format_volts(volts)}")

    def _show(self, connection: Connection) -> None:
        self.proofs.show_proofs(connection)
        kit = dataclasses.replace(self.form.kit, layout=connection.layout)
        self._as_proved.show_drawing(partial(wiring_svg, kit))

    def _show_progress(self, progress: Progress[Connection]) -> None:
        self._show(progress.so_far)
        self._say(f"{progress.doing}…")

    def _ask(self, question: Question) -> None:
        self._say(f"{question.title}. {question.text}", "warning")
        self._offer("Done", _Waiting.ANSWER)

    def _skip(self) -> None:
        self._reply(None)

    def _reply(self, answer: float | None) -> None:
        self._say("Measuring…")
        self._offer("")
        self.runner.answer(answer)

    def _finish(self, ending: Ending[Connection]) -> None:
        if self._pages.currentIndex() != _PROOF:
            return
        self.connection = found = ending.result
        self._offer("Check the electrode" if found and found.is_sound else "Try again")
        if not found:
            self._say(sentence_for(ending.error) if ending.error else "Stopped.", "bad")
            return
        self._show(found)
        self.form.set_layout_found(found.layout)
        if found.mains_hz:
            self._set_mains(found.mains_hz)
        if found.is_sound and not found.is_all_proved:
            self._say(
                "The electrode answers, but not all is proved. Until what is marked is done, a "
                "check may be inconclusive.",
                "warning",
            )
        elif found.is_sound:
            is_real = self._instrument.setup.rig.output.is_hardware
            self._say(f"The {'' if is_real else 'simulated '}bench works.", "good")
        else:
            self._say("Mend what is marked, put every wire back, and try again.", "warning")
