"""The egg game: grip each egg firmly enough to lift it, and gently enough not to crack it."""

from emgbench.control.hand import Hand
from emgbench.control.settings import STEP_MS

_SAFE_GRIPS = ((0.15, 0.8), (0.3, 0.8), (0.15, 0.55), (0.45, 0.8), (0.25, 0.5))
_LIFT_MS = 1200
_OPEN_BELOW = 0.3


class EggGame:
    def __init__(self) -> None:
        self.results: list[bool] = []
        """For each egg so far, whether it was lifted whole."""
        self.has_egg = False
        self._held_ms = 0

    @property
    def is_done(self) -> bool:
        return len(self.results) == len(_SAFE_GRIPS)

    @property
    def safe_grip(self) -> tuple[float, float]:
        return _SAFE_GRIPS[min(len(self.results), len(_SAFE_GRIPS) - 1)]

    @property
    def is_cracked(self) -> bool:
        return not self.has_egg and self.results[-1:] == [False]

    @property
    def tally(self) -> str:
        marks = ["✓" if whole else "✕" for whole in self.results]
        return " ".join(marks + ["○"] * (len(_SAFE_GRIPS) - len(marks)))

    @property
    def prompt(self) -> str:
        if self.is_done:
            return f"You lifted {sum(self.results)} of {len(self.results)} eggs."
        if self.has_egg:
            return "Hold it there…" if self._held_ms else "Close gently, into the green band."
        if not self.results:
            return "Open your hand for the first egg."
        return f"{'Lifted!' if self.results[-1] else 'It cracked.'} Open for the next egg."

    def step(self, hand: Hand) -> None:
        if not self.has_egg:
            self.has_egg = hand.closure < _OPEN_BELOW and not self.is_done
            return
        lifts_at, cracks_at = self.safe_grip
        self._held_ms = self._held_ms + STEP_MS if hand.grip >= lifts_at else 0
        if hand.grip > cracks_at or self._held_ms >= _LIFT_MS:
            self.results.append(hand.grip <= cracks_at)
            self.has_egg, self._held_ms = False, 0
