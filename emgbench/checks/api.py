"""The checks, for people who design electrodes and prostheses in Python."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias, cast

from emgbench.analysis.levels import read_patient
from emgbench.checks.capture import Electrode, ModelRig
from emgbench.checks.electrode.check import CheckOptions, check_electrode
from emgbench.checks.electrode.diagnose.limits import TOLERANCE
from emgbench.checks.electrode.measure.sequence import Fixture
from emgbench.checks.electrode.references import reference_from_profile, reference_from_reports
from emgbench.checks.prosthesis import sequence
from emgbench.checks.prosthesis.figures import SensorKind
from emgbench.checks.prosthesis.judge import LEAST_SPARE, MOST_DELAY, MOST_TRAVEL, Limits
from emgbench.checks.prosthesis.model_rig import Prosthesis, ProsthesisRig
from emgbench.checks.report import CHECK, Reference, Report
from emgbench.errors import BadInputError
from emgbench.profiles.library import load_profile

Check: TypeAlias = Report | Mapping[str, object] | str | os.PathLike[str]


def check_model(
    make: Callable[[int], Electrode],
    *,
    reference: Check | Sequence[Check] | None = None,
    profile: str | os.PathLike[str] | None = None,
    mains_hz: int = 50,
    tolerance_percent: float = TOLERANCE.default,
    dial: float | None = None,
) -> Report:
    """Measure and diagnose a model of an electrode on an ideal rig.

    `make(rate_hz)` returns a fresh object whose `process(plus, minus)` takes two equal arrays of
    volts and returns the output in volts, keeping its state between calls. If it has
    `set_source(ohms, farads)` or `set_imbalance(ohms, farads)`, the skin tests use them to put that
    network in series with both contacts, or with plus alone; `(0, 0)` takes it out.

    `reference` is an earlier report, its `to_dict()`, or the path of its JSON, or a list of them.
    It takes precedence over `profile`, a built-in name or a TOML file. With neither, only faults
    that need no comparison are reported. `dial` holds the gain to that position of the profile's
    dial. What cannot be used raises `BadInputError`.
    """
    mains_hz = _checked_mains(mains_hz)
    good: Reference | None
    if reference is not None:
        good = reference_from_reports(_reports_of(reference))
    else:
        good = (
            reference_from_profile(load_profile(os.fspath(profile)), mains_hz) if profile else None
        )
    rig = ModelRig(make)
    options = CheckOptions(good, mains_hz, float(tolerance_percent), dial, Fixture(skin=rig))
    return check_electrode(rig, options)


def check_prosthesis(
    make: Callable[[int], Prosthesis],
    sensor: str = "current",
    mains_hz: int = 50,
    patient: Mapping[str, object] | str | os.PathLike[str] | None = None,
    *,
    most_delay_ms: float = MOST_DELAY.default,
    most_travel_s: float = MOST_TRAVEL.default,
    least_spare: float = LEAST_SPARE.default,
    electrodes: int | None = None,
) -> Report:
    """Test a model of a whole prosthesis on an ideal rig, by its motor's current or its sound.

    `make(rate_hz)` returns a fresh object whose `process(plus, minus)` takes two arrays of volts of
    shape (2, n), row 0 for the opening electrode, and returns n samples of the sensor: amperes, or
    sound with full scale 1. The hand may start anywhere.

    `patient` is a myotest's JSON, as a mapping or a path. Their active levels must reach
    `least_spare` times the thresholds, and their rest and other movement must stay below them.
    The test finds out how the arm is controlled; `electrodes`, 1 or 2, settles what a sensor may
    not show. What cannot be used raises `BadInputError`.
    """
    if sensor not in list(SensorKind):
        raise BadInputError(f"sensor is {sensor!r}. Use 'current' or 'sound'.")
    if electrodes not in (None, 1, 2):
        raise BadInputError(f"electrodes is {electrodes!r}. Use 1, 2 or None.")
    options = sequence.ProsthesisOptions(
        SensorKind(sensor),
        _checked_mains(mains_hz),
        None if patient is None else read_patient(patient),
        limits=Limits(most_delay_ms, most_travel_s, least_spare),
        electrodes=electrodes,
    )
    return sequence.check_prosthesis(ProsthesisRig(make), options)


def _reports_of(reference: Check | Sequence[Check]) -> dict[str, Report]:
    is_several = isinstance(reference, Sequence) and not isinstance(reference, str)
    checks = cast("Sequence[Check]", reference if is_several else [reference])
    reports = {}
    for number, check in enumerate(checks, start=1):
        name = f"Reference {number}" if is_several else "The reference"
        if isinstance(check, str | os.PathLike):
            name = f"{name} ({Path(check).name})" if is_several else Path(check).name
            reports[name] = CHECK.load(Path(check))
        else:
            reports[name] = check if isinstance(check, Report) else CHECK.from_document(check, name)
    return reports


def _checked_mains(mains_hz: int) -> int:
    if mains_hz not in (50, 60):
        raise BadInputError(f"mains_hz is {mains_hz!r}. Use 50 or 60.")
    return int(mains_hz)
