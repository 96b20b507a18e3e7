"""The folders that earlier releases left, made from the kept samples and not by the product."""

import itertools
import json
import zipfile
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"
KINDS = {
    "patient": ("patients", "patient-1.json"),
    "myotest": ("myotests", "myotest-1.json"),
    "survey": ("surveys", "survey-1.json"),
    "dials": ("dials", "dials-1.json"),
    "tuning": ("tunings", "tuning-1.json"),
    "score": ("scores", "score-1-task-2.json"),
    "targets": ("targets", "targets-1.json"),
    "attachment": ("patient-recordings", "attachment-1.json"),
    "check": ("checks", "check-1-prosthesis.json"),
}
_numbers = itertools.count()


def document(kind, patient, date="2026-03-02T10:15:00+01:00", simulated=False, **changes):
    made = json.loads((SAMPLES / KINDS[kind][1]).read_text("utf-8")) | {"date": date} | changes
    (made["label"] if kind == "check" else made)["patient"] = patient
    if kind not in {"patient", "attachment"}:
        (made["rig"] if kind == "check" else made)["simulated"] = simulated
    return made


def leave(home, kind, patient, **changes):
    """An attachment gets its recording, and that recording's original."""
    number = next(_numbers)
    if kind == "attachment":
        changes |= {"folder": f"{number:016x}", "file_name": f"visit {number}.csv"}
        for folder in (home / "patient-recordings" / changes["folder"], home / "recordings"):
            folder.mkdir(parents=True, exist_ok=True)
            (folder / changes["file_name"]).write_text(f"# {patient}\n1\n2\n3\n", "utf-8")
    path = home / KINDS[kind][0] / f"20260302-{number:06}-abcd.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(document(kind, patient, **changes), indent=1, ensure_ascii=False)
    path.write_text(text, "utf-8")
    return path


def leave_whole_file(home, patient, name=""):
    leave(home, "patient", patient, name=name)
    return [leave(home, kind, patient) for kind in list(KINDS)[1:]]


def export(path, *documents):
    with zipfile.ZipFile(path, "w") as archive:
        index = {"format": 1, "kind": "emgbench patientfile", "records": documents}
        archive.writestr("patient.json", json.dumps(index))
    return path


def traces_in(home, *words):
    """The files under it that hold any of these words, or have one in their name."""
    return [
        path.relative_to(home).as_posix()
        for path in home.rglob("*")
        if any(
            w in path.name or (path.is_file() and w.encode() in path.read_bytes()) for w in words
        )
    ]
