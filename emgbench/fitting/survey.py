"""A site survey in the making: the trials so far, and the one under way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgbench.analysis.arrangement import Arrangement
from emgbench.analysis.artefacts.screening import Screened
from emgbench.analysis.placing import Placing
from emgbench.analysis.site_quality import Site, Trial, read_trial
from emgbench.arrays import Floats
from emgbench.control.source import SignalSource
from emgbench.errors import BadInputError
from emgbench.fitting.assessment import Assessment
from emgbench.fitting.routine import Routine, Take
from emgbench.fitting.sources import RecordedSource
from emgbench.fitting.tasks import Movement, Task
from emgbench.records.surveys import Survey
from emgbench.simulation.patient import PracticePatient
from emgbench.storage.dates import now

FEWEST_SITES, MOST_SITES = 2, 16
_EFFORTS = {"gently": 0.25, "firmly": 0.55, "strongly": 1.0}
_READY_S, _HOLD_S, _REPETITIONS = 2.0, 2.5, 2
REST = Task(Movement.REST)
FLEXIONS, EXTENSIONS = (
    [Task(movement, effort, manner, _READY_S, _HOLD_S) for manner, effort in _EFFORTS.items()]
    for movement in (Movement.FLEX, Movement.EXTEND)
)
TASKS = [REST, *FLEXIONS, *EXTENSIONS]
_SHORTEST_S, _LONGEST_S = 0.2, 60.0
_MOST_STRETCHES = 40


@dataclass(frozen=True)
class Stretch:
    name: str
    start_s: float
    end_s: float


def stretches_of(
    source: RecordedSource, contractions: Sequence[tuple[float, float]]
) -> list[Stretch]:
    """The parts of a recording that could be a trial: marked ones, then its contractions."""
    ends_s = [marker.time_s for marker in source.markers[1:]] + [source.seconds]
    found = [Stretch(m.text, m.time_s, end) for m, end in zip(source.markers, ends_s, strict=False)]
    found += [Stretch(f"Contraction {n}", *span) for n, span in enumerate(contractions, start=1)]
    usable = [each for each in found if each.end_s - each.start_s >= _SHORTEST_S]
    return [Stretch("The whole file", 0.0, source.seconds), *usable[:_MOST_STRETCHES]]


class SurveyAssessment(Assessment[Survey]):
    def __init__(
        self, source: SignalSource, arrangement: Arrangement, count: int,
        gain: float | None = None,
    ) -> None:  # fmt: skip
        """`count` is how many of the source's sensors to read, from the first."""
        if len(source.sensors) < FEWEST_SITES:
            raise BadInputError(f"{source.name} has one channel, and a pair of sites needs two.")
        if isinstance(source, PracticePatient):
            source.lay_out(arrangement, count)
        self.arrangement = arrangement
        self.count = 2 if arrangement == Arrangement.PAIRS else min(count, len(source.sensors))
        super().__init__(source, range(self.count), gain)
        self.placements: list[dict[Task, list[Trial]]] = [{}]
        self.placing: Placing | None = None

    @property
    def trials(self) -> dict[Task, list[Trial]]:
        """The trials of the electrodes' current placement."""
        return self.placements[-1]

    @property
    def first_site(self) -> int:
        return 1 + self.count * (len(self.placements) - 1)

    @property
    def can_move_on(self) -> bool:
        is_full = self.first_site + self.count > MOST_SITES
        return self.arrangement == Arrangement.PAIRS and not is_full and self._counts(self.trials)

    def _counts(self, trials: dict[Task, list[Trial]]) -> bool:
        """True if a placement has every effort that the first has, so the two can be ranked."""
        return bool(_efforts(trials)) and _efforts(trials) >= _efforts(self.placements[0])

    def move_on(self) -> None:
        self.placements.append({})

    def step(self, seconds: float) -> bool:
        if not isinstance(self.source, PracticePatient):
            return super().step(seconds)
        with self.source.trying_site(self.first_site):
            return super().step(seconds)

    def repeat(self, task: Task) -> None:
        """Redo one trial. The old one is kept until the new one is complete."""
        self._run(_repeated([task]))

    def _tasks(self) -> list[Task]:
        return _repeated([task for task in TASKS if task not in self.trials] or TASKS)

    def _keep(self, take: Take, routine: Routine) -> bool:
        if not routine.is_done and routine.task == take.task:
            return False
        takes = [each for each in routine.takes if each.task == take.task]
        self._note(take.task, [self._trial_of(takes, sensor) for sensor in range(self.count)])
        return True

    def _trial_of(self, takes: list[Take], sensor: int) -> Trial:
        samples, screened = zip(*(take.held(sensor) for take in takes), strict=True)
        rate_hz, is_raw = self.source.rate_hz, self.source.is_raw
        joined = Screened.end_to_end(screened, rate_hz)
        return read_trial(np.concatenate(samples), rate_hz, is_raw=is_raw, screened=joined)

    def take_stretch(self, task: Task, stretch: Stretch) -> None:
        assert isinstance(self.source, RecordedSource)
        end_s = min(stretch.end_s, stretch.start_s + _LONGEST_S)
        samples = self.source.between(stretch.start_s, end_s).samples
        self._read(task, samples, self.source.rate_hz)

    def take_file(self, task: Task, source: RecordedSource) -> None:
        """Use the whole of another recording as one trial."""
        if source.is_simulated and not self.source.is_simulated:
            raise BadInputError(f"{source.name} is simulated, and this survey is of a real limb.")
        if len(source.sensors) != len(self.source.sensors):
            raise BadInputError(
                f"{source.name} has {len(source.sensors)} channels and {self.source.name} has "
                f"{len(self.source.sensors)}. Every file needs the same sites, in the same order."
            )
        samples = source.between(0, _LONGEST_S).samples
        scale = source.unit_v / self.source.unit_v if source.unit_v and self.source.unit_v else 1
        self._read(task, scale * samples, source.rate_hz)

    def _read(self, task: Task, samples: Floats, rate_hz: int) -> None:
        columns = samples.T[: self.count]
        self._note(task, [read_trial(c, rate_hz, is_raw=self.source.is_raw) for c in columns])

    def _note(self, task: Task, trials: list[Trial]) -> None:
        if not any(self.placements):  # The page makes a survey as it opens, long before this.
            self._date = now()
        self.trials[task] = trials

    def guidance(self) -> tuple[str, str]:
        """What to do between trials: a prompt, and a line to go under it."""
        if isinstance(self.source, RecordedSource):
            return "Pick the trials", "Click a trial, and choose its part, or a file of its own."
        if self.can_move_on:
            return "Try another position?", "Move both electrodes, then press Next position."
        if len(self.placements) > 1 and self.trials and not self._counts(self.trials):
            return "This position is not finished", "Press Start. It is ranked once it is complete."
        if len(self.trials) == len(TASKS):
            return "All trials are done", "Click any trial to do it again."
        return "Press Start", "Rest, then each movement at three efforts, twice."

    def result(self) -> Survey | None:
        """The survey, on the first placement's efforts. Unfinished placements are left out."""
        placements = [trials for trials in self.placements if self._counts(trials)]
        if not placements:
            return None
        efforts = sorted(_efforts(placements[0]))
        sites = [
            Site(
                number=index * self.count + sensor + 1,
                flexion=[trials[FLEXIONS[effort]][sensor] for effort in efforts],
                extension=[trials[EXTENSIONS[effort]][sensor] for effort in efforts],
                rest=trials[REST][sensor] if REST in trials else None,
                placement=index + 1,
                is_envelope=not self.source.is_raw,
            )
            for index, trials in enumerate(placements)
            for sensor in range(self.count)
        ]
        candidates = self.arrangement.candidates(len(sites))
        source = self.source
        skin_v = source.unit_v / self.gain if source.unit_v and self.gain else None
        return Survey(
            sites, *candidates, self.arrangement, source.name, source.is_simulated, date=self._date,
            skin_v=skin_v, placing=self.placing,
        )  # fmt: skip


def _repeated(tasks: list[Task]) -> list[Task]:
    return [each for task in tasks for each in [task] * (1 if task == REST else _REPETITIONS)]


def _efforts(trials: dict[Task, list[Trial]]) -> set[int]:
    pairs = enumerate(zip(FLEXIONS, EXTENSIONS, strict=True))
    return {effort for effort, both in pairs if all(task in trials for task in both)}
