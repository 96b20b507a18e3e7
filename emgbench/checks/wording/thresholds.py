"""What the threshold finder says."""

from emgbench.storage.sentences import Wording

MOVEMENT = (
    Wording("thresholds.open", "Open"),
    Wording("thresholds.close", "Close"),
)
"""Of channels 1 and 2."""
REACTION_ALLOWED_FOR = Wording(
    "thresholds.reaction-allowed-for",
    "Each level is the one {reaction_s:g} s before the key, to allow for reaction time.",
)
STOPPED_EARLY = Wording("thresholds.stopped-early", "It was stopped before the last try.")
DID_NOT_MOVE = Wording(
    "thresholds.did-not-move",
    "'{movement}' did not always move, even at the largest signal. Check the fixture's wiring, "
    "the battery and the electrode.",
)
