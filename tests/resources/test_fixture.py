"""The fixture's netlist in ngspice, against the figures that the program and the docs state."""

import shutil
import subprocess

import numpy as np
import pytest

from emgbench.devices import fixture
from emgbench.devices.settings import Range
from emgbench.simulation.skin import Skin
from emgbench.storage.shipped import shipped_path
from tests.conftest import require

pytestmark = pytest.mark.board
ELECTRODE = "Rp plus 0 10Meg\nRm minus 0 10Meg\nCp plus 0 100p\nCm minus 0 100p"


@pytest.fixture
def simulate(tmp_path):
    require(shutil.which("ngspice"), "ngspice")

    def run(circuit, analysis, wanted):
        netlist = shipped_path("fixture", "fixture.cir").read_text()
        control = f".control\n{analysis}\nwrdata out.txt {wanted}\nquit\n.endc\n.end\n"
        (tmp_path / "deck.cir").write_text(f"{netlist}\n{circuit}\n{control}")
        subprocess.run(["ngspice", "-b", "deck.cir"], cwd=tmp_path, check=True, capture_output=True)
        x, y = np.loadtxt(tmp_path / "out.txt").T
        return lambda at: np.interp(at, x, y)

    return run


def channel(plus, minus, switches=""):
    sources = f"V1 a 0 ac {plus}\nV2 b 0 ac {minus}"
    return f"{sources}\nX1 a b plus minus 0 attenuator {switches}\n{ELECTRODE}"


SWEEP = "ac dec 200 1 100k"


@pytest.mark.parametrize("range_", [Range.HIGH, Range.LOW])
def test_attenuation_and_passband(simulate, range_):
    circuit = channel(0.5, -0.5, f"low_range={int(range_ == Range.LOW)}")
    gain = simulate(circuit, SWEEP, "mag(v(plus)-v(minus))")
    assert gain(10) == pytest.approx(fixture.BUILT_ATTENUATION[range_], rel=3e-4)
    assert gain(10) == pytest.approx(fixture.ATTENUATION[range_], rel=0.008)
    loss_db = 20 * np.log10(gain(np.array([400, 800, 2310])) / gain(10))
    assert loss_db == pytest.approx([-0.13, -0.49, -3.0], abs=0.02)


def test_the_worst_resistors_limit_cmrr_to_48_db_unless_the_contacts_are_tied(simulate):
    def leak(switches):
        circuit = channel(1, 1, f"error=0.001 {switches}")
        return simulate(circuit, SWEEP, "mag(v(plus)-v(minus))/mag(v(plus))")(np.array([50, 187]))

    assert leak("") == pytest.approx(fixture.WORST_IMBALANCE[Range.HIGH], rel=0.02)
    assert leak("low_range=1") == pytest.approx(fixture.WORST_IMBALANCE[Range.HIGH], rel=0.02)
    assert leak("tied=1").max() < 1e-6


def test_the_board_input_halves_and_is_safe_from_a_wrong_supply(simulate):
    pin_v = simulate(
        "V1 e 0 0\nV5 five 0 5\nX1 e pin five board_input", "dc V1 -15 15 0.1", "v(pin)"
    )
    assert pin_v(np.array([1, 8.4])) == pytest.approx([0.5, 4.2], abs=1e-3)
    assert -0.5 < pin_v(-15) < pin_v(15) < 5.5  # The ATmega328P's absolute limits.


def test_the_card_input_passes_a_volt_and_clamps_a_fault(simulate):
    def peak_v(amplitude_v):
        circuit = f"V1 e 0 sin(2.5 {amplitude_v} 100)\nX1 e line card_input"
        return simulate(circuit, "tran 20u 20m", "abs(v(line))")(np.linspace(0, 0.02, 999)).max()

    assert peak_v(1) == pytest.approx(0.99, abs=0.01)
    assert peak_v(8) < 2


def test_the_simple_attenuator_divides_by_63_and_cannot_see_past_28_db(simulate):
    def difference(minus, error):
        circuit = f"V1 a 0 ac 1\nV2 b 0 ac {minus}\nX1 a b plus minus 0 simple_attenuator"
        return simulate(f"{circuit} error={error}\n{ELECTRODE}", SWEEP, "mag(v(plus)-v(minus))")

    nominal = fixture.ATTENUATION[Range.SIMPLE]
    assert difference(-1, 0)(np.array([10, 800])) / 2 == pytest.approx(nominal, rel=1e-3)
    worst = fixture.WORST_IMBALANCE[Range.SIMPLE]
    assert difference(1, 0.01)(50) / nominal == pytest.approx(worst, rel=0.02)


def through_skin(position, input_ohms="20Meg"):
    return (
        f"V1 a 0 dc 0 ac 0.5\nV2 b 0 dc 0 ac -0.5\nX1 a b plus minus skin position={position}\n"
        f"Rp plus 0 {input_ohms}\nRm minus 0 {input_ohms}"
    )


def test_skin_costs_a_sound_input_little_and_a_leaky_one_most(simulate):
    kept = [
        simulate(through_skin(2, ohms), SWEEP, "mag(v(plus)-v(minus))")(135)
        for ohms in ("20Meg", "100k")
    ]
    skin_ohms = 1 / (1 / 620e3 + 2j * np.pi * 135 * 4.7e-9)
    assert kept == pytest.approx([abs(r / (r + skin_ohms)) for r in (20e6, 100e3)], rel=0.01)


@pytest.mark.parametrize(("position", "skin"), list(enumerate(Skin, start=1)))
def test_each_position_of_the_skin_switch_gives_its_potential(simulate, position, skin):
    between_v = simulate(through_skin(position), "dc V1 0 1 1", "v(plus)-v(minus)")(0)
    assert between_v == pytest.approx(skin.potential_v, rel=0.03, abs=1e-4)


# Gain 1000 on one 5 V supply. It drives its reference to half of that, through 100 ohms, and its
# output stands on that reference; an input within 0.3 V of a rail stops it.
DRIVEN_REFERENCE = """
Vhalf half 0 2.5
Rdrive half centre 100
Rfirst first centre 10Meg
Rlast last centre 10Meg
Bout out 0 V = v(centre) + 1000 * (v(first) - v(last)) * (v(first) > 0.3)
"""
DOUBLE_DIFFERENTIAL = "Bout out 0 V = 2.5 + 1000 * (v(centre) - (v(first) + v(last)) / 2)"


@pytest.mark.parametrize(
    ("electrode", "wiring", "answers"),
    [
        (DRIVEN_REFERENCE, "is_b=1", True),
        (DRIVEN_REFERENCE, "is_b=1\nRgrounded centre 0 50m", False),
        (DRIVEN_REFERENCE, "is_b=0", False),
        (DOUBLE_DIFFERENTIAL, "is_b=0", True),
        (DOUBLE_DIFFERENTIAL, "is_b=1", False),
    ],
)
def test_each_layout_answers_its_own_wiring_and_no_reference_may_be_grounded(
    simulate, electrode, wiring, answers
):
    circuit = (
        "V1 a 0 sin(0 0.03 100)\nV2 b 0 sin(0 -0.03 100)\nX1 a b plus minus ref attenuator\n"
        f"X2 plus minus ref first centre last layout {wiring}\n{electrode}"
    )
    out_v = simulate(circuit, "tran 20u 20m", "v(out)")(np.linspace(0.01, 0.02, 500))
    full_vpp = 1000 * 0.12 * fixture.BUILT_ATTENUATION[Range.HIGH]
    assert np.ptp(out_v) == pytest.approx(full_vpp * answers, abs=0.02 * full_vpp)
