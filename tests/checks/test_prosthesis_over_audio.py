import subprocess
import sys

import pytest

from tests.rigs import command
from tests.rigs.audio_hand import CUSHION_S, DESIGN


@pytest.mark.soundcard
@pytest.mark.thorough
@pytest.mark.lasts(130)
def test_a_hand_that_whines_at_5_khz_is_measured_through_real_portaudio(start_sound_server):
    server = start_sound_server("answer")
    with server.spawn(
        [sys.executable, "-m", "tests.rigs.audio_hand"], stdout=subprocess.PIPE
    ) as hand:
        hand.stdout.readline()
        # The rig's own cushion looks like a delay of the hand's.
        process = command.spawn("prosthesis", "--device", "pulse", "--most-delay-ms", 600, "--json")
        result = command.finish(process)
        hand.kill()
    print(result.json["open"], result.json["limits"], DESIGN.truth(0))
    assert (result.status, "fingers clear" in result.err) == (0, True), result.json["findings"]
    for way, name in enumerate(("open", "close")):
        (threshold_v, delay_ms, travel_s), found = DESIGN.truth(way), result.json[name]
        assert found["threshold_v_rms"] == pytest.approx(threshold_v, rel=0.2)
        assert found["travel_s"] == pytest.approx(travel_s, rel=0.15)
        assert found["delay_ms"] == pytest.approx(delay_ms + 1000 * CUSHION_S, abs=120)
