"""All that a check's report can say, by topic.

Every topic is imported here, because a stored report can be put into words only once its codes
are declared.
"""

from collections.abc import Iterable

from emgbench.checks.wording import (
    bench,
    electrode,
    findings,
    prosthesis,
    results,
    thresholds,
    wiggle,
)
from emgbench.storage.sentences import Sentence, Wording

__all__ = [
    "applicable", "bench", "electrode", "findings", "joined", "prosthesis", "results",
    "thresholds", "wiggle", "without_repeats",
]  # fmt: skip

_PARAGRAPH = Wording("check.paragraph", "{sentences}")


def joined(*sentences: Sentence | None) -> Sentence:
    """One paragraph of whole sentences. Any that is None is left out."""
    present = [each for each in sentences if each]
    return present[0] if len(present) == 1 else _PARAGRAPH(sentences=present)


def applicable(*pairs: tuple[object, Sentence]) -> list[Sentence]:
    """The sentences whose condition is true."""
    return [sentence for applies, sentence in pairs if applies]


def without_repeats(sentences: Iterable[Sentence]) -> list[Sentence]:
    """Figures that differ can round to the same words, so it is the words that must not repeat."""
    return list(dict.fromkeys(sentences))
