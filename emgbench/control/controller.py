"""The prosthesis's controller: signals in, movement out."""

from collections.abc import Iterator, Sequence

from emgbench.control.calibration import MuscleCalibration
from emgbench.control.hand import Drive, Hand, Joint
from emgbench.control.muscle import MuscleState
from emgbench.control.sensing import Sensing, Signals
from emgbench.control.settings import ControlSettings
from emgbench.control.strategies import rule_for
from emgbench.control.switching import Outcome, switcher_for


class Controller:
    def __init__(self, rate_hz: int, settings: ControlSettings) -> None:
        self.hand = Hand()
        self.muscles = MuscleState(), MuscleState()
        self.is_paused = False
        self.drive = Drive()
        """The command given to the hand at the last step."""
        self.outcomes: list[Outcome] = []
        """The results of attempts to switch joints. The caller clears them once shown."""
        self._sensing = Sensing(rate_hz, settings)
        self.configure(settings)

    def configure(self, settings: ControlSettings) -> None:
        self.settings = settings
        if not settings.switches:
            self.hand.joint = Joint.HAND
        self._sensing.configure(settings)
        self._rule = rule_for(settings, self.hand.position)
        self._switcher = switcher_for(settings)
        self._must_relax = False

    def set_calibrations(self, calibrations: Sequence[MuscleCalibration]) -> None:
        for index, muscle in enumerate(self.muscles):
            muscle.calibration = calibrations[index] if index < len(calibrations) else None

    def wait_for_rest(self) -> None:
        """Ignore the muscles until both relax, so that an earlier effort's end moves nothing."""
        self._must_relax = True

    def steps(self, signals: Signals) -> Iterator[list[float]]:
        """Moves the hand one step at a time, and yields the envelopes after each."""
        envelopes = self._sensing.envelopes(signals).tolist()
        triggers = self._sensing.triggered(signals, len(envelopes))
        for envelope, triggered in zip(envelopes, triggers, strict=True):
            for muscle, value, is_triggered in zip(self.muscles, envelope, triggered, strict=True):
                muscle.step(value, is_triggered)
            self.drive = Drive() if self.is_paused else self._drive()
            self.hand.step(self.drive, self.settings.travel_ms)
            yield envelope

    def _drive(self) -> Drive:
        opener, closer = self.muscles
        if self._must_relax:
            self._must_relax = any(m.is_on or m.is_triggered for m in self.muscles)
            return Drive()
        if outcome := self._switcher.step(opener, closer, self.hand):
            self.outcomes.append(outcome)
            if outcome.joint:
                self.hand.joint = outcome.joint
                self.wait_for_rest()
                self._rule = rule_for(self.settings, self.hand.position)
                self._switcher = switcher_for(self.settings)
                return Drive()
        drive = self._rule(opener, closer)
        return Drive() if self._switcher.holds_still else drive
