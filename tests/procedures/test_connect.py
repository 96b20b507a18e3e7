"""The connect guide, on benches that are wired rightly and wrongly."""

import dataclasses

import numpy as np
import pytest

from emgbench.checks.capture import Capture
from emgbench.devices.calibration import VoltScale
from emgbench.devices.interface import RATE_HZ, InputInfo, OutputInfo
from emgbench.devices.kit import Kit, Layout
from emgbench.devices.rig import RigInfo
from emgbench.devices.settings import Backend, DeviceChoice, Range, RigSettings
from emgbench.procedures.connect import Connect, Link
from tests.rigs import electrodes
from tests.rigs.arduino import BARE_UNO, ESP32, UNO, Arduino
from tests.rigs.parts import ENVELOPE as DESIGN
from tests.rigs.parts import Parts
from tests.rigs.stepped_bench import SteppedBench


@dataclasses.dataclass
class Breadboard:
    """A rig, and the technician who moves its wires when asked."""

    design: electrodes.Design = DESIGN
    built: str = "B"
    wired: str = "B"
    legs: tuple = (1.02, 0.98)
    supply_v: float = 5.0
    hum_v: float = 0.0
    probe: str = "output"
    info = RigInfo(OutputInfo("", False, VoltScale(0.02)), InputInfo("", False, VoltScale(5.0)))

    def __post_init__(self):
        self._model, self._done, self.asked = self.design(RATE_HZ), 0, []

    def play(self, contacts_v):
        plus, minus = (contacts_v[:, :2] * self.legs).T
        first, centre, last = (minus, plus, minus) if self.wired == "A" else (plus, 0, minus)
        heard = centre - (first + last) / 2 if self.built == "A" else first - last
        times_s, self._done = (self._done + np.arange(len(plus))) / RATE_HZ, self._done + len(plus)
        heard = heard + self.hum_v * np.sin(2 * np.pi * 180 * times_s)
        volts = {
            "output": self._model.process(heard / 2, -heard / 2) * (self.supply_v > 0),
            "card": 63 * plus,
            "supply": np.full(len(plus), self.supply_v),
        }[self.probe]
        return Capture(np.round(volts.clip(0, 5) * 204.8)[:, np.newaxis] / 204.8)

    def ask(self, question):
        self.asked.append(question.title)
        self.wired = "A" if "plus in the centre" in question.text else self.wired
        self.probe = {"Signal out": "card", "Electrode powered": "supply"}.get(
            question.title, self.probe
        )
        return 0.0

    def show(self, progress):
        pass

    def check_cancelled(self):
        pass

    def prove(self):
        return Connect(Kit()).perform(self, self)


@pytest.mark.parametrize("seed", range(12))
def test_a_sound_bench_is_proved_and_its_layout_found_with_no_other_question(seed):
    random = np.random.default_rng(seed)
    bench = Breadboard(electrodes.lifelike_design(random), built="AB"[seed % 2])
    found = bench.prove()
    assert found.is_sound, found.proofs
    assert (found.layout, len(bench.asked)) == (Layout[bench.built], bench.built == "A")


@pytest.mark.parametrize(
    ("trouble", "link", "words"),
    [
        ({"legs": (0, 0)}, Link.OUT, "volume"),
        ({"supply_v": 0.0}, Link.POWER, "supply wire"),
        ({"design": dataclasses.replace(DESIGN, stuck_v=0.0)}, Link.BACK, "output wire to A0"),
        ({"legs": (1, 0)}, Link.POLARITY, "right output (ring) to the minus"),
        ({"legs": (0, 1)}, Link.POLARITY, "left output (tip) to the plus"),
        ({"hum_v": 1e-4}, Link.HUM, "reference and ground"),
    ],
)
def test_a_broken_link_is_the_one_that_fails_and_names_its_wire(trouble, link, words):
    proofs = Breadboard(**trouble).prove().proofs
    assert [each for each, proof in proofs.items() if not proof.holds] == [link]
    assert words in proofs[link].text


@pytest.mark.parametrize(
    ("parts", "board", "is_low_voltage", "doubted", "words"),
    [
        (Parts(), UNO, False, {}, "gives 8"),
        (Parts(), ESP32, True, {}, "6.6 V"),
        (Parts(), BARE_UNO, False, {Link.BOARD: None, Link.LEVEL: None}, "own sketch"),
        (Parts(), Arduino(hears_card=False), False, {Link.LEVEL: None}, "does not hear"),
        (Parts(volume=0.01), UNO, False, {Link.LEVEL: None}, "volume fully up"),
        (Parts(volume=0), UNO, False, {Link.LEVEL: None, Link.OUT: False}, "volume fully up"),
        (Parts(balance=0.9), UNO, False, {Link.POLARITY: None}, "Centre the card"),
        (Parts(), ESP32, False, {Link.BOARD: False}, "This is a 3.3 V board"),
        (Parts(), Arduino(12, 3.3), True, {Link.BOARD: False}, "can damage it"),
        (
            Parts(),
            Arduino(12, 3.3, is_ours=False),
            False,
            {Link.BOARD: False, Link.LEVEL: None},
            "above its supposed full scale",
        ),
    ],
)
def test_the_volts_are_proved_or_the_doubt_is_named(parts, board, is_low_voltage, doubted, words):
    guide = Connect(Kit(is_low_voltage=is_low_voltage))
    proofs = guide.perform(SteppedBench(parts, board), Breadboard()).proofs
    assert {link: proof.holds for link, proof in proofs.items() if not proof.holds} == doubted
    assert words in " ".join(proof.text for proof in proofs.values())


def test_the_guide_keeps_the_full_scales_that_the_user_has_set():
    typed = RigSettings(full_scale_v=0.011, input_full_scale_v=3.3, text_full_scale=4095)
    rig = Kit().applied_to(typed, DeviceChoice(), DeviceChoice())
    assert (rig.full_scale_v, rig.input_full_scale_v, rig.text_full_scale) == (0.011, 3.3, 4095)


@pytest.mark.parametrize("range_", Range)
@pytest.mark.parametrize("input_", [Backend.TEXT, Backend.SERIAL, Backend.SOUNDCARD])
def test_the_guide_opens_on_the_kit_that_it_last_set_up(input_, range_):
    kit = Kit(input=input_, range=range_, is_low_voltage=input_ == Backend.TEXT)
    rig = kit.applied_to(RigSettings(), DeviceChoice(kit.output, "a"), DeviceChoice(input_, "b"))
    assert Kit.in_use(rig, 3.3 if kit.is_low_voltage else None) == kit
