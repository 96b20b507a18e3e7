"""A problem test beside the same patient's earlier results."""

from collections.abc import Iterator
from dataclasses import dataclass

from emgbench.analysis.myotest import Myotest
from emgbench.analysis.myotest_wording import muscle_names
from emgbench.records import problem_wording as words
from emgbench.records.dials import DialSetting
from emgbench.records.patient_file import PatientFile
from emgbench.records.problems import Condition, ProblemTest
from emgbench.storage.dates import readable
from emgbench.storage.sentences import Sentence

_TESTS_COMPARED, _RESULTS_SEARCHED = 2, 20


@dataclass(frozen=True)
class History:
    """What was in the file when the test began, the latest first."""

    tests: tuple[ProblemTest, ...] = ()
    dials: DialSetting | None = None
    myotest: Myotest | None = None

    @classmethod
    def of(cls, file: PatientFile) -> "History":
        tests = file.valid(ProblemTest, most=_RESULTS_SEARCHED)
        complete = [each for each in tests if each.is_complete] or tests
        return cls(
            tuple(complete[:_TESTS_COMPARED]), file.latest(DialSetting), file.latest(Myotest)
        )


def compare(test: ProblemTest, history: History) -> Iterator[Sentence]:
    names = muscle_names(is_above_elbow=test.is_above_elbow)[::-1]
    for earlier in history.tests:
        shared = _measured_in(test) & _measured_in(earlier)
        then, now = (
            [t for t in each.tallies if (t.condition, t.muscle) in shared]
            for each in (earlier, test)
        )
        if shared:
            yield words.EARLIER_TEST(
                date=readable(earlier.date), unmeant=sum(t.unmeant for t in then),
                missed=sum(t.missed for t in then), unmeant_now=sum(t.unmeant for t in now),
                missed_now=sum(t.missed for t in now),
            )  # fmt: skip
        if 0 < len(now) < len(test.tallies):
            conditions = dict.fromkeys(tally.condition for tally in now)
            yield words.ONLY_COMPARED(conditions=[words.CONDITIONS[each]() for each in conditions])
        if shared and len(earlier.on) != len(test.on):
            yield words.ONLY_ONE_MUSCLE(muscle=names[now[0].muscle])
        if shared and earlier.findings:
            yield words.EARLIER_CAUSE(cause=words.CAUSES[earlier.findings[0].cause]())
    date, levels_v = _earlier_levels(test, history)
    is_of_dials = history.dials and history.dials.date == date  # They keep the least that is held.
    for tally in test.tallies:
        earlier_v = levels_v.get(tally.muscle)
        if tally.condition == Condition.HANGING and tally.held and earlier_v:
            muscle = names[tally.muscle]
            yield (words.EARLIER_LEAST if is_of_dials else words.EARLIER_LEVEL)(
                muscle=muscle, level_v=tally.held, earlier_v=earlier_v, date=readable(date)
            )


def _measured_in(test: ProblemTest) -> set[tuple[Condition, int]]:
    return {(tally.condition, tally.muscle) for tally in test.tallies if tally.is_measured}


def _earlier_levels(test: ProblemTest, history: History) -> tuple[str, dict[int, float | None]]:
    """The date and each muscle's firm effort, from the last result of the same kind of signal."""
    found: list[tuple[str, dict[int, float | None]]] = [
        (each.date, {t.muscle: t.held for t in each.tallies if t.condition == Condition.HANGING})
        for each in history.tests
        if (each.source, each.is_raw, each.is_in_volts) == (test.source, test.is_raw, True)
    ]
    dials, myotest = history.dials, history.myotest
    if (
        dials
        and dials.is_good
        and not (test.is_raw or dials.assumes_volts)
        and dials.source == test.source
    ):
        found.append((dials.date, {muscle: dial.held_v for muscle, dial in dials.used.items()}))
    if myotest and (levels := myotest.levels) and test.is_raw and myotest.source == test.source:
        found.append((myotest.date, {n: m.active_v_rms for n, m in enumerate(levels.by_channel)}))
    return next(iter(found if test.is_in_volts else []), ("", {}))
