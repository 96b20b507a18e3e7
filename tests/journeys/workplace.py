"""The four rigs that a journey runs on, and how a user tells the program about each.

virtual  nothing plugged in
cheap    a sound card with two outputs, and one channel of printed numbers
cards    a sound card with four outputs, and a line input
board    the serial board, both ways
"""

import dataclasses

import pytest

from tests.rigs.arduino import BARE_UNO
from tests.rigs.parts import ENVELOPE, FIXTURE_OHMS, RAW, Parts
from tests.rigs.workbench import OnTheBoard, on_a_card

_MARKS = {
    "virtual": [],
    "cheap": [pytest.mark.soundcard],
    "cards": [pytest.mark.soundcard],
    "board": [pytest.mark.board],
}


def on(thorough=(), **lasts_s):
    """Runs a journey on each rig that is named, with about how many seconds it takes there."""

    def marks(rig):
        left_out = [pytest.mark.thorough] * (rig in thorough)
        return [*_MARKS[rig], pytest.mark.lasts(lasts_s[rig]), *left_out]

    rigs = [pytest.param(rig, marks=marks(rig)) for rig in lasts_s]
    return pytest.mark.parametrize("workplace", rigs, indirect=True)


class Workplace:
    def __init__(self, rig, folder, start_rig, plugged_in, start_user):
        self.rig, self._port = rig, folder / "port"
        self._start_rig, self._plugged_in, self._start_user = start_rig, plugged_in, start_user
        self.is_virtual = rig == "virtual"
        self.channels = 1 if rig == "cheap" else 2
        self.electrode = RAW if rig == "cards" else ENVELOPE
        """The healthy design that this rig's input can read."""
        self.bench = self.board = self.server = None

    def sit_down(self, arduino=BARE_UNO, **changes):
        """Wires up healthy electrodes, or these changes to `Parts`. Returns the user."""
        parts = Parts((self.electrode,) * self.channels)
        if self.rig != "cheap":
            parts = dataclasses.replace(parts, resistors_ohms=FIXTURE_OHMS)
        parts = dataclasses.replace(parts, **changes)
        if self.rig == "board":
            self.bench = OnTheBoard(parts)
            self.plug_in_the_board()
        elif not self.is_virtual:
            self.server = self._start_rig("answer")
            reader = (self._port, arduino) if self.rig == "cheap" else ()
            self.bench = self._plugged_in.enter_context(on_a_card(self.server, parts, *reader))
        user = self._start_user()
        if not self.is_virtual:
            self._choose_devices(user, parts)
        wait_for_devices(user)
        return user

    def plug_in_the_board(self):
        self.board = self._start_rig("port", wiring=self.bench)

    def _choose_devices(self, user, parts):
        if self.rig == "board":
            user.choose("Out", "Board on another port", answer=self._port)
            user.choose("In", f"Board: {self._port}")
            return
        user.choose("Out", "pulse")
        if self.rig == "cheap":
            user.click("Fixture range: Simple")
        user.menu("Devices", "Device settings")
        if self.rig == "cheap":
            outputs = "Two: both channels" if parts.single_ended else "Two: channel 1"
            user.choose("Sound card outputs", outputs)
        volts = ("19.84 mV", "5 V") if self.rig == "cheap" else ("19.95 mV", "1 V")
        user.type("Peak at a contact for full scale", volts[0])
        user.type("Peak at the input for full scale", volts[1])
        user.click("Apply")
        if self.rig == "cheap":
            user.choose("In", "Printed numbers on another port", answer=self._port)
        else:
            user.choose("In", "pulse")

    def name_the_electrode(self, user):
        if not self.is_virtual:
            user.choose("Electrode profile", "MyoWare 2, raw" if self.electrode.raw else "Clinical")


def wait_for_devices(user):
    """The status line may still describe the devices before last, so this asks the instrument."""

    def are_open():
        rig = user.window.instrument.rig
        chosen = user.window.instrument.setup.rig
        is_real = rig and (not rig.output.simulated, not rig.input.simulated)
        return is_real == (chosen.output.is_hardware, chosen.input.is_hardware)

    user.waits_until(are_open, "the devices to open", within_s=60)
