"""What printed numbers mean in volts."""

import pytest

from emgbench.devices.settings import RigSettings
from emgbench.devices.sketch import Sketch

UNO = "# emgbench sketch=input board=Uno bits=10 full_scale_mv=5000 floor_mv=0"
ESP32 = "# emgbench sketch=input board=ESP32 bits=12 full_scale_mv=3300 floor_mv=150"
STRANGER = "# emgbench sketch=input board=unknown"


@pytest.mark.parametrize(
    ("line", "settings", "full_scale_v", "pin_v"),
    [
        (UNO, {}, 5.0, 5.0),
        (UNO, {"input_divider": 2}, 10.0, 5.0),
        (UNO, {"input_full_scale_v": 4.7}, 4.7, 4.7),
        (UNO, {"text_full_scale": 4095, "text_pin_v": 3.3}, 5.0, 5.0),
        (ESP32, {}, 6.6, 3.3),
        (ESP32, {"input_full_scale_v": 3.3}, 3.3, 3.3),
        (ESP32, {"input_full_scale_v": 9.9}, 9.9, 3.3),
        (STRANGER, {}, 5.0, None),
        (STRANGER, {"input_full_scale_v": 6.6}, 6.6, 3.3),
    ],
)
def test_the_user_overrules_the_sketch_and_the_sketch_an_assumption(
    line, settings, full_scale_v, pin_v
):
    info = Sketch.announced_by(line).input_info(RigSettings(**settings), 1, 500, 200)
    assert (info.scale.full_scale_v, info.pin_v) == (full_scale_v, pin_v)
    assert info.scale.doubt.is_known == bool(info.card_pin_hz) == bool(pin_v)


@pytest.mark.parametrize(
    ("whole", "damaged"),
    [("board=", "bo�rd="), ("=10 ", "=1O "), ("=10 ", "=1 "), ("5000", "500"), ("5000", "50000")],
)
def test_a_damaged_announcement_is_not_believed(whole, damaged):
    assert Sketch.announced_by(UNO.replace(whole, damaged)) is None


def test_the_current_sketch_is_not_held_to_the_board_that_was_named_before():
    sketch = Sketch.announced_by("# emgbench sketch=current board=Uno")
    rig = RigSettings(text_full_scale=4095, text_pin_v=3.3)
    assert sketch.input_info(rig, 1, 500, 200).name.endswith("1023 = 3.2 A")


@pytest.mark.parametrize(("full_count", "pin_v", "floor_v"), [(4095, 3.3, 0.3), (1023, 5.0, 0.0)])
def test_a_named_board_has_its_floor_under_anyones_sketch(full_count, pin_v, floor_v):
    rig = RigSettings(text_full_scale=full_count, text_pin_v=pin_v)
    assert Sketch().input_info(rig, 1, 500, 250).floor_v == pytest.approx(floor_v)
