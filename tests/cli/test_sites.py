import numpy as np
import pytest

from tests.rigs.command import run, run_apart
from tests.rigs.pdf import text_of_pdf


@pytest.fixture
def gestures(recordings, tmp_path):
    """The authors' classes 3 and 4: wrist flexion and extension."""
    table = np.loadtxt(recordings / "forearm8_uci_gestures.txt", skiprows=1)
    for name, label in (("flexion", 3), ("extension", 4)):
        np.savetxt(tmp_path / f"{name}.csv", table[table[:, -1] == label, 1:9], delimiter=",")
    return ["--flexion", tmp_path / "flexion.csv", "--extension", tmp_path / "extension.csv"]


@pytest.mark.parametrize(
    ("sites", "shape"),
    [
        ([], (8, 8)),
        (["--channels", "1-6"], (6, 6)),
        (["--flexors", "1,2,3", "--extensors", "4-8"], (3, 5)),
    ],
)
def test_the_real_forearm_gives_flexor_1_and_extensor_5(gestures, sites, shape):
    result = run("sites", *gestures, *sites, "--rate", 1000, "--json").json
    assert result["best"] == {"flexor": 1, "extensor": 5}
    assert result["ranking"][0]["composite"] == np.max(result["composite"])
    assert np.shape(result["flexion"]) == np.shape(result["extension"]) == shape


@pytest.mark.parametrize("cell", ["", "NaN"])
def test_an_empty_column_is_a_dead_site_and_shifts_no_number(gestures, cell):
    for path in gestures[1::2]:
        rows = [line.split(",") for line in path.read_text().splitlines()]
        path.write_text("".join(",".join([*row[:2], cell, *row[3:]]) + "\n" for row in rows))
    result = run("sites", *gestures, "--rate", 1000, "--json").json
    assert result["best"] == {"flexor": 1, "extensor": 5}
    assert result["flags"] == [{"site": 3, "flaws": ["dead"]}]


@pytest.mark.parametrize("has_rest", [True, False])
def test_a_site_that_hears_no_muscle_is_not_simply_named_the_flexor(tmp_path, has_rest):
    random, is_held = np.random.default_rng(0), abs(np.arange(8000) - 4000) < 2000
    for name, level in (("flexion", 6), ("extension", 60)):
        table = random.normal(0, 3, (8000, 2))
        table[:, 1] *= np.where(is_held | (not has_rest), level / 3, 1)
        np.savetxt(tmp_path / f"{name}.csv", table, delimiter=",")
    files = ["--flexion", tmp_path / "flexion.csv", "--extension", tmp_path / "extension.csv"]
    result = run("sites", *files, "--rate", 1000)
    said = "Site 1 is dead" in result.err, "may have no muscle under it" in result.out
    assert said == (has_rest, not has_rest)


def test_the_same_movement_twice_has_no_best_pair(gestures):
    result = run("sites", *gestures[:3], gestures[1], "--rate", 1000, "--json")
    assert (result.status, result.json["best"]) == (0, None)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--channels", "1-9"], "no site 9"),
        (["--channels", "0-3"], "count from 1"),
        (["--channels", "2"], "at least two"),
        (["--flexors", "1"], "--extensors"),
        (["--flexion", "other.csv"], "one of each"),
    ],
)
def test_a_wrong_request_names_its_cause(gestures, more, cause):
    result = run("sites", *gestures, "--rate", 1000, *more)
    assert result.status == 2
    assert cause in result.err


def test_it_prints_a_report_with_no_display(gestures, tmp_path):
    assert run_apart("sites", *gestures, "--rate", 1000, "--report", tmp_path / "r.pdf").status == 0
    text = text_of_pdf(tmp_path / "r.pdf")
    assert "Flexor at site 1, extensor at site 5" in text
