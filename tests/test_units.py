import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgbench.errors import BadInputError
from emgbench.stimulus.settings import DUTY, EMG, HUM, ChannelSettings
from emgbench.units import format_volts, parse_number, volts_per_unit


@pytest.mark.parametrize(
    ("text", "volts_pp"),
    [
        ("600uVpp", 600e-6),
        ("100uVrms", 600e-6),
        ("1,5 mV", 1.5e-3),
        ("250µV", 250e-6),
        ("250μv", 250e-6),
        ("250U", 250e-6),
        (" 2MVPP ", 2e-3),
        ("0", 0),
        ("off", 0),
    ],
)
def test_amplitudes_read_as_people_type_them(text, volts_pp):
    assert EMG.parse(text) == pytest.approx(volts_pp)


def test_hum_converts_from_rms_as_a_sine():
    assert HUM.parse("1mVrms") == pytest.approx(2.828e-3, rel=1e-3)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "12 apples", "1.2.3"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(BadInputError):
        EMG.parse(text)


def test_a_comma_that_could_group_thousands_is_never_guessed():
    with pytest.raises(BadInputError, match=r"1000 or 1\.000"):
        parse_number("1,000")


def test_a_refusal_names_the_value_and_the_limits():
    with pytest.raises(BadInputError, match=r"11 mVpp.*1 µVpp to 10 mVpp"):
        ChannelSettings(emg_vpp=11e-3)
    with pytest.raises(BadInputError, match="Duty"):
        ChannelSettings().but(duty_percent=float("nan"))


@given(st.floats(0, 1), st.sampled_from([EMG, DUTY]))
def test_a_value_survives_being_shown_and_typed_back(fraction, parameter):
    value = parameter.round_value_at(fraction, fine=True)
    assert parameter.check(parameter.parse(parameter.format(value))) == pytest.approx(value)


def test_volts_take_the_prefix_that_they_round_to():
    assert [format_volts(v) for v in (0.00099996, 0.0123, 0)] == ["1 mV", "12.3 mV", "0 V"]


def test_only_voltages_have_a_size_in_volts():
    assert [volts_per_unit(u) for u in ("mV", "microvolts", "counts")] == [1e-3, 1e-6, None]
