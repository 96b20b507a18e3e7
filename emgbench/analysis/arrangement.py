"""How a survey's electrodes are laid out on the limb."""

from enum import StrEnum


class Arrangement(StrEnum):
    RING = "ring"
    """Around the arm. Every site is a candidate for both muscles."""
    SIDES = "sides"
    """The first half along the flexor side, the rest along the extensor side."""
    PAIRS = "pairs"
    """Two electrodes, moved between rounds. Odd sites are on the flexor side."""

    def candidates(self, count: int) -> tuple[list[int], list[int]]:
        numbers = list(range(1, count + 1))
        if self == Arrangement.SIDES:
            return numbers[: count // 2], numbers[count // 2 :]
        return (numbers, numbers) if self == Arrangement.RING else (numbers[::2], numbers[1::2])
