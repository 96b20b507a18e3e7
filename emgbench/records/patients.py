"""A patient file: everything that was kept under one identifier.

Each record stays in its own archive and names its patient, so a record from before there were
patient files belongs to the name that was typed on it.
"""

import secrets
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar

import msgspec

from emgbench.analysis.myotest import MYOTESTS, Myotest
from emgbench.checks.report import CHECKS, Report
from emgbench.errors import BadInputError
from emgbench.records.dials import DIAL_SETTINGS, DialSetting
from emgbench.records.scores import (
    ATTEMPTS,
    TARGET_ATTEMPTS,
    TUNINGS,
    Attempt,
    TargetAttempt,
    Tuning,
)
from emgbench.records.surveys import SURVEYS, Limb, Survey
from emgbench.storage.archive import Archive, now
from emgbench.storage.disk import cause_of, home_folder, replacing
from emgbench.storage.documents import Format

T = TypeVar("T")
_FileName = Annotated[str, msgspec.Meta(pattern=r"^(?!\.)[\w .()-]{1,120}\Z")]


class Patient(msgspec.Struct, frozen=True):
    patient: Annotated[str, msgspec.Meta(min_length=1)]
    """The identifier, under the key that every record uses."""
    name: str = ""
    limb: Limb = Limb()
    date: str = msgspec.field(default_factory=now)

    @property
    def title(self) -> str:
        return f"{self.patient}, {self.name}" if self.name else self.patient


class KeptRecording(msgspec.Struct, frozen=True):
    folder: Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]{16}\Z")]
    file_name: _FileName
    patient: str
    date: str = msgspec.field(default_factory=now)

    @property
    def path(self) -> Path:
        return home_folder() / "patient-recordings" / self.folder / self.file_name


PATIENT = Format("patient", 1, Patient)
ATTACHMENT = Format("attachment", 1, KeptRecording)
Record: TypeAlias = (
    Patient | Myotest | Survey | DialSetting | Tuning | Attempt | TargetAttempt | KeptRecording
    | Report
)  # fmt: skip
ARCHIVES: dict[type, Archive[Any]] = {
    Patient: Archive(PATIENT, "patients"),
    Myotest: MYOTESTS,
    Survey: SURVEYS,
    DialSetting: DIAL_SETTINGS,
    Tuning: TUNINGS,
    Attempt: ATTEMPTS,
    TargetAttempt: TARGET_ATTEMPTS,
    KeptRecording: Archive(ATTACHMENT, "patient-recordings"),
    Report: CHECKS,
}


def owner_of(record: Record) -> str:
    return (record.label.patient if isinstance(record, Report) else record.patient).strip()


@dataclass(frozen=True)
class PatientFile:
    patient: Patient
    records: dict[Path, Record]
    """Oldest first."""

    def of(self, kind: type[T]) -> list[T]:
        return [record for record in self.records.values() if isinstance(record, kind)]

    def latest(self, kind: type[T]) -> T | None:
        return next(reversed(self.of(kind)), None)

    def visits(self) -> dict[str, dict[Path, Record]]:
        """By day, the latest first."""
        visits: dict[str, dict[Path, Record]] = {}
        for path, record in reversed(self.records.items()):
            if not isinstance(record, Patient):
                visits.setdefault(record.date[:10], {})[path] = record
        return visits


@dataclass
class Cabinet:
    """Every patient's records, as they are on the disk."""

    records: dict[Path, Record] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @classmethod
    def load(cls) -> "Cabinet":
        cabinet = cls()
        for archive in ARCHIVES.values():
            records, problems = archive.load_all()
            cabinet.records |= {
                p: r for p, r in records.items() if archive != CHECKS or owner_of(r)
            }
            cabinet.problems += problems
        return cabinet

    def patients(self) -> list[Patient]:
        owners = {owner_of(record).casefold() for record in self.records.values()} - {""}
        return [self.file(owner).patient for owner in sorted(owners)]

    def file(self, identifier: str) -> PatientFile:
        """Capitals do not matter. The identifier "" has what was kept with no patient."""
        wanted = identifier.strip().casefold()
        own = [each for each in self.records.items() if owner_of(each[1]).casefold() == wanted]
        records = dict(sorted(own, key=lambda each: each[1].date))
        stand_in = Patient(owner_of(own[0][1]) if own else identifier.strip())
        cards = (record for record in reversed(records.values()) if isinstance(record, Patient))
        return PatientFile(next(cards, stand_in), records)

    def keep(self, record: Record, in_place_of: Path | None = None) -> Path:
        path = ARCHIVES[type(record)].save_new(record, record.date, in_place_of)
        self.records[path] = record
        return path

    def keep_latest(self, record: Patient | Tuning | DialSetting) -> None:
        """It replaces that patient's last of its kind: a card always, the others on one day."""
        earlier = [
            path
            for path, other in self.file(record.patient).records.items()
            if type(other) is type(record)
            if isinstance(record, Patient) or other.date[:10] == record.date[:10]
        ]
        self.keep(record, earlier[-1] if earlier else None)

    def attach(self, identifier: str, source: Path) -> None:
        """A copy, so that the patient's file stays whole when the original is moved."""
        name = "".join(c if c.isalnum() or c in " .()-" else "_" for c in source.name[-120:])
        kept = KeptRecording(secrets.token_hex(8), name.lstrip("."), identifier)
        with replacing(kept.path, make_folder=True) as scratch:
            shutil.copyfile(source, scratch)
        self.keep(kept)

    def delete(self, identifier: str) -> None:
        """The patient's own card goes last, so that a failure leaves the file in the list."""
        records = self.file(identifier).records
        for path, record in sorted(records.items(), key=lambda each: isinstance(each[1], Patient)):
            try:
                for each in _files_of(path, record):
                    each.unlink(missing_ok=True)
            except OSError as error:
                raise BadInputError(
                    f"Cannot delete {error.filename}: {cause_of(error)}."
                ) from error
            del self.records[path]


def _files_of(path: Path, record: Record) -> Iterator[Path]:
    if isinstance(record, KeptRecording):
        yield record.path
    yield path
