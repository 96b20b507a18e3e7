import json

import pytest

from tests.rigs.command import run


def test_every_real_file_gives_its_expected_figures(recordings):
    for expected in json.loads((recordings / "expected.json").read_text()):
        path, rate_hz = recordings / expected["file"], expected["rate_hz"]
        result = run("analyze", path, "--json", "--channel", expected["channel"])
        if expected.get("needs_rate"):
            assert (result.status, "--rate" in result.err) == (2, True)
            result = run("analyze", path, "--json", "--rate", rate_hz)
        (channel,) = result.json["channels"]
        assert (channel["name"], channel["samples"]) == (expected["channel"], expected["samples"])
        assert [channel["rate_hz"], channel["rms"]] == pytest.approx(
            [rate_hz, expected["rms"]], rel=1e-4
        )
        if expected["median_hz"]:
            assert channel["median_hz"] == pytest.approx(expected["median_hz"], abs=1), path.name


def test_the_biceps_tires_over_30_contractions(recordings):
    (channel,) = run("analyze", recordings / "fatigue_biceps.csv", "--rate", 1000, "--json").json[
        "channels"
    ]
    assert len(channel["contractions"]) == 30
    assert [channel["fatigue"]["start_hz"], channel["fatigue"]["end_hz"]] == pytest.approx(
        [76, 56], abs=2
    )


@pytest.mark.parametrize(("start_hz", "end_hz"), [(290, 215), (300, 135)])
def test_a_generated_glide_reads_back(tmp_path, start_hz, end_hz):
    run(
        "generate",
        tmp_path / "a.wav",
        "--median",
        start_hz,
        "--median-end",
        end_hz,
        "--seconds",
        60,
    )
    fatigue = run("analyze", tmp_path / "a.wav", "--json").json["channels"][0]["fatigue"]
    assert [fatigue["start_hz"], fatigue["end_hz"]] == pytest.approx([start_hz, end_hz], rel=0.03)
