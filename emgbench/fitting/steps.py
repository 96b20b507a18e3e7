"""The steps of a fitting, and each one's status in a patient's file."""

from enum import Enum, auto

from emgbench.analysis.levels import PatientLevels
from emgbench.analysis.myotest import Control, Myotest
from emgbench.checks.report import Report
from emgbench.checks.results import Verdict
from emgbench.fitting.tasks import BOTH, MUSCLES, Movement
from emgbench.records.dials import DialSetting
from emgbench.records.kinds import R
from emgbench.records.patient_file import PatientFile
from emgbench.records.problems import ProblemTest
from emgbench.records.scores import Attempt, TargetAttempt
from emgbench.records.surveys import Survey

_RESULTS_SEARCHED = 20


class Step(Enum):
    OVERVIEW = "Overview"
    SIGNALS = "Signals"
    SITES = "Sites"
    MYOTEST = "Myotest"
    DIALS = "Dials"
    TRAINING = "Training"
    DELIVERY = "Delivery"
    PROBLEM = "Problem"

    @property
    def following(self) -> "Step":
        """The next step. A fitting ends with the delivery, and a complaint stands by itself."""
        if self in {Step.DELIVERY, Step.PROBLEM}:
            return Step.OVERVIEW
        return list(Step)[list(Step).index(self) + 1]


class Standing(Enum):
    OPEN = auto()
    DONE = auto()
    FAILED = auto()
    UNSURE = auto()


class DialDoubt(Enum):
    TURNED = auto()
    OTHER_MUSCLES = auto()


def standing_of(step: Step, file: PatientFile) -> Standing:
    """A step's status, judged by its latest valid result."""
    if step == Step.SITES and (survey := file.latest(Survey)):
        return _done_if(survey.ranking().best is not None)
    if step == Step.MYOTEST and (myotest := file.latest(Myotest)):
        return _done_if(myotest.control != Control.NONE) if myotest.has_verdict else Standing.UNSURE
    if step == Step.DIALS and (setting := file.latest(DialSetting)):
        is_sure = setting.is_settled and not (setting.assumes_volts or doubt_about(setting, file))
        return _done_if(setting.is_good) if is_sure else Standing.UNSURE
    if step == Step.TRAINING and (file.latest(Attempt) or file.latest(TargetAttempt)):
        return Standing.DONE
    if step == Step.PROBLEM and (problem := file.latest(ProblemTest)):
        is_decided = problem.is_all_clear or (problem.is_complete and problem.findings)
        return _done_if(problem.is_all_clear) if is_decided else Standing.UNSURE
    if step == Step.DELIVERY and (test := file.latest(Report)):
        is_unsure = test.verdict == Verdict.INCONCLUSIVE or (
            test.verdict == Verdict.PASS and (is_outdated(test, file) or is_uncompared(test, file))
        )
        return Standing.UNSURE if is_unsure else _done_if(test.verdict == Verdict.PASS)
    return Standing.OPEN


def _done_if(has_succeeded: bool) -> Standing:
    return Standing.DONE if has_succeeded else Standing.FAILED


def myotest_in_volts(file: PatientFile) -> Myotest | None:
    """The latest myotest with levels in µV, which a prosthesis can be tested against."""
    return next((each for each in file.valid(Myotest, most=_RESULTS_SEARCHED) if each.levels), None)


def is_outdated(test: Report, file: PatientFile) -> bool:
    """True if the dials were worked on since the test, or it used other levels than today's."""
    since: list[Report | DialSetting] = file.valid(Report, DialSetting, most=_RESULTS_SEARCHED)
    if test in since and any(isinstance(e, DialSetting) for e in since[: since.index(test)]):
        return True
    myotest = myotest_in_volts(file)
    tested = _levels_tested(test)
    levels = myotest.levels if myotest else None
    return (tested and tested.by_channel) != (levels and levels.by_channel)


def doubt_about(setting: DialSetting, file: PatientFile) -> DialDoubt | None:
    """Why dials that were good may no longer be."""
    if not setting.is_good:
        return None
    if may_have_been_turned(setting, file):
        return DialDoubt.TURNED
    myotest = next((each for each in _since(setting, Myotest, file) if each.has_verdict), None)
    if myotest and muscles_suited(myotest) != tuple(setting.used):
        return DialDoubt.OTHER_MUSCLES
    return None


def muscles_suited(myotest: Myotest) -> tuple[Movement, ...]:
    if site := myotest.single_site:
        return (MUSCLES[site],)
    return () if myotest.control == Control.NONE else BOTH


def may_have_been_turned(
    setting: DialSetting, file: PatientFile, until: Report | None = None
) -> bool:
    """After a prosthesis test that does not pass, the first thing to try is a dial.

    `until` is a later test. Only those before it count.
    """
    since = _since(setting, Report, file)
    since = since[since.index(until) + 1 :] if until in since else since
    return any(each.verdict != Verdict.PASS for each in since)


def _since(setting: DialSetting, kind: type[R], file: PatientFile) -> list[R]:
    """Newest first. The file's own order comes first, because a clock can be wrong."""
    found: list[R | DialSetting] = file.valid(kind, DialSetting, most=_RESULTS_SEARCHED)
    if setting in found:
        return [each for each in found[: found.index(setting)] if isinstance(each, kind)]
    return [each for each in found if isinstance(each, kind) and each.date > setting.date]


def is_uncompared(test: Report, file: PatientFile | None = None) -> bool:
    """True for a prosthesis that was tested for a patient, but against no levels of theirs."""
    if not test.prosthesis or _levels_tested(test):
        return False
    return bool(file or test.label.patient or test.prosthesis.patient)


def _levels_tested(test: Report) -> PatientLevels | None:
    patient = test.prosthesis.patient if test.prosthesis else None
    return patient if patient and patient.is_in_volts else None
