import shutil

import pytest

from emgbench.errors import BadInputError
from emgbench.recordings.readers import files_of, read_recording


def write_record(folder, name, signal_files):
    lines = [f"{file} 16 200/mV 16 0 0 0 0 EMG{n}" for n, file in enumerate(signal_files)]
    header = folder / f"{name}.hea"
    header.write_text("\n".join(["# A remark", f"{name} {len(lines)} 1000 100", *lines, ""]))
    return header


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "record").mkdir()
    for name in ("record/a.dat", "record/b.dat", "private.dat"):
        (tmp_path / name).write_bytes(bytes(range(200)) * 2)
    return tmp_path / "record"


def test_any_other_recording_is_one_file(folder):
    assert files_of(folder / "a.dat") == [folder / "a.dat"]


def test_a_record_is_listed_once_with_the_given_file_first(folder):
    write_record(folder, "a", ["a.dat", "a.dat", "b.dat"])
    assert [path.name for path in files_of(folder / "a.hea")] == ["a.hea", "a.dat", "b.dat"]
    assert [path.name for path in files_of(folder / "a.dat")] == ["a.dat", "a.hea", "b.dat"]


def test_a_copy_of_the_listed_segments_opens(folder, tmp_path):
    for name in "ab":
        write_record(folder, name, [f"{name}.dat"])
    (folder / "layout.hea").write_text("layout 1 1000 0\n~ 0 200/mV 16 0 0 0 0 EMG0\n")
    (folder / "all.hea").write_text("all/4 1 1000 250\nlayout 0\na 100\n~ 50\nb 100\n")
    files = files_of(folder / "all.hea")
    assert [p.name for p in files] == ["all.hea", "layout.hea", "a.hea", "a.dat", "b.hea", "b.dat"]
    for path in files:
        shutil.copy(path, tmp_path)
    assert len(read_recording(tmp_path / "all.hea").channels[0].samples) == 250
    (folder / "b.hea").unlink()
    with pytest.raises(BadInputError, match=r"needs b\.hea"):
        files_of(folder / "all.hea")


def test_a_missing_part_is_named(folder):
    with pytest.raises(BadInputError, match=r"needs c\.dat"):
        files_of(write_record(folder, "a", ["a.dat", "c.dat"]))


@pytest.mark.parametrize("name", ["../private.dat", "..\\private.dat", "/private.dat", "link.dat"])
def test_a_part_outside_the_folder_is_refused(folder, name):
    if name == "link.dat":
        (folder / name).symlink_to(folder.parent / "private.dat")
    with pytest.raises(BadInputError, match="outside its folder"):
        files_of(write_record(folder, "a", [name]))
