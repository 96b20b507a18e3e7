"""Each circuit that the guides draw, in ngspice, beside the harm that it is there to prevent."""

import numpy as np
import pytest

from emgbench.devices import fixture
from emgbench.devices.settings import Range
from tests.resources.test_fixture import ELECTRODE, SWEEP, simulate  # noqa: F401

pytestmark = pytest.mark.board
AT_REST = "dc Vnone 0 1 1"
NOTHING = "Vnone none 0 0\nRnone none 0 1"


@pytest.fixture
def spice(simulate):  # noqa: F811
    return simulate


@pytest.mark.parametrize("error", [-0.01, 0, 0.01])
def test_the_second_pin_hears_a_third_of_the_card_whatever_its_resistors(spice, error):
    circuit = f"V1 left 0 ac 1\nV5 five 0 5\nX1 left pin five card_pin error={error}"
    share = spice(circuit, SWEEP, "mag(v(pin))")(173)
    assert share == pytest.approx(fixture.CARD_PIN_SHARE, rel=0.001 + 1.4 * abs(error))


@pytest.mark.parametrize("bias_v", [0, 2.25])
def test_the_loudest_card_keeps_the_second_pin_of_a_low_voltage_board_within_its_range(
    spice, bias_v
):
    circuit = f"V1 left 0 sin({bias_v} 2.83 173)\nV3 three 0 3.3\nX1 left pin three card_pin"
    pin_v = spice(circuit, "tran 20u 20m", "v(pin)")(np.linspace(0, 0.02, 999))
    assert (pin_v.min(), pin_v.max()) == pytest.approx((0.7, 2.6), abs=0.03)


def test_the_divider_keeps_a_five_volt_electrode_off_a_low_voltage_pin(spice):
    pin_v = spice("V1 e 0 0\nX1 e pin pin_divider error=0.01", "dc V1 0 8 0.05", "v(pin)")
    assert pin_v(np.array([4.5, 5.25])) == pytest.approx([2.27, 2.65], abs=0.01)


def test_the_shunt_makes_the_simple_attenuator_ten_times_quieter(spice):
    circuit = "V1 a 0 ac 0.5\nV2 b 0 ac -0.5\nX1 a b plus minus 0 simple_attenuator"
    share = spice(f"{circuit}\nX2 plus minus shunt\n{ELECTRODE}", SWEEP, "mag(v(plus)-v(minus))")
    assert share(220) == pytest.approx(fixture.ATTENUATION[Range.SIMPLE_LOW], rel=1e-3)
    assert share(220) == pytest.approx(fixture.ATTENUATION[Range.SIMPLE] / 10, rel=0.01)


# Its outputs and its sleeve all stand on 2.25 V from a headphone amplifier. USB is its ground.
BIASED_DONGLE = """
Vbias bias 0 2.25
Rsleeve bias sleeve 16
V1 a bias dc 0 ac 0.5
V2 b bias dc 0 ac -0.5
X1 a b plus minus 0 simple_attenuator error=0.01
"""


def test_a_sleeve_that_is_not_ground_draws_current_unless_it_is_left_open(spice):
    def drawn_a(wire):
        return abs(spice(f"{BIASED_DONGLE}{wire}\n{NOTHING}", AT_REST, "i(Vbias)")(0))

    assert drawn_a("Rwire sleeve 0 50m") > 0.1
    assert drawn_a("") < 1e-4
    share = spice(BIASED_DONGLE, SWEEP, "mag(v(plus)-v(minus))")(220)
    assert share == pytest.approx(fixture.ATTENUATION[Range.SIMPLE], rel=0.005)


# An AD8232 module drives its reference to half of 3.3 V, through 360 kilohms.
WEAK_REFERENCE = f"""
V3 three 0 3.3
Vhalf half 0 1.65
Rweak half ref 360k
V1 a 0 dc 0 ac 0.5
V2 b 0 dc 0 ac -0.5
X1 a b plus minus ref simple_attenuator
{NOTHING}
"""


def test_a_weak_reference_is_pulled_down_unless_it_is_held(spice):
    held = f"{WEAK_REFERENCE}X2 three ref held_reference"
    assert spice(WEAK_REFERENCE, AT_REST, "v(plus)")(0) < 0.2
    assert spice(held, AT_REST, "v(plus)")(0) == pytest.approx(1.65, rel=0.04)
    share = spice(held, SWEEP, "mag(v(plus)-v(minus))")(np.array([20, 220]))
    assert share == pytest.approx(fixture.ATTENUATION[Range.SIMPLE], rel=0.005)


def finished_arm(has_return, arm="Rfloats foot 0 1G"):
    return (
        "Vbias sleeve 0 2.25\nV1 left sleeve dc 0 ac 1\nV2 right sleeve dc 0 ac 0\n"
        f"X1 left right sleeve open close foot finished_arm has_return={has_return}\n{arm}"
    )


def test_a_floating_arm_hears_left_on_both_electrodes_unless_it_has_the_return(spice):
    def shares(has_return):
        heard = (f"mag(v({name})-v(foot))*63" for name in ("open", "close"))
        return [spice(finished_arm(has_return), SWEEP, each)(np.array([20, 400])) for each in heard]

    assert np.array(shares(0)) == pytest.approx(0.5, abs=0.01)
    own, other = shares(1)
    assert own == pytest.approx(1, abs=0.002)
    assert other.max() < 0.015


def test_the_return_leaves_a_driven_reference_alone_when_a_current_sensor_grounds_the_arm(spice):
    circuit = finished_arm(1, f"Vref drive 0 3.6\nRdrive drive foot 360k\n{NOTHING}")
    assert spice(circuit, AT_REST, "v(foot)")(0) == pytest.approx(3.6, abs=0.01)
    assert spice(circuit, AT_REST, "v(open)-v(foot)")(0) == pytest.approx(0, abs=1e-5)
