"""What the wiggle test says."""

from emgbench.storage.sentences import Wording

# The signal that was played.
TONE_AND_HUM = Wording("wiggle.tone-and-hum", "Tone {tone_vpp:Vpp}, hum {hum_vpp:Vpp}")
TONE_ONLY = Wording("wiggle.tone-only", "Tone {tone_vpp:Vpp}, hum off")
HUM_ONLY = Wording("wiggle.hum-only", "Tone off, hum {hum_vpp:Vpp}")
SILENCE = Wording("wiggle.silence", "Tone off, hum off")

# Evidence.
ONE_BREAK = Wording("wiggle.one-break", "There was 1 break in {seconds:.0f} s.")
BREAKS = Wording("wiggle.breaks", "There were {count} breaks in {seconds:.0f} s.")
ONE_FALSE_ACTIVATION = Wording(
    "wiggle.one-false-activation", "There was 1 false activation in {seconds:.0f} s."
)
FALSE_ACTIVATIONS = Wording(
    "wiggle.false-activations", "There were {count} false activations in {seconds:.0f} s."
)

# Why there is no verdict.
UNANSWERED = Wording(
    "wiggle.unanswered",
    "The tone raised the output too little. Check the wiring, or turn the tone up.",
)
HIDDEN_BY_GAPS = Wording(
    "wiggle.hidden-by-gaps",
    "Gaps left by the computer hid most of it. Close other programs and try again.",
)
STOPPED_EARLY = Wording("wiggle.stopped-early", "It was stopped before there was time to watch.")
