"""Everything that a myotest can say."""

from emgbench.storage.sentences import Sentence, Wording

FLEXOR, EXTENSOR = Wording("muscle.flexor", "flexor"), Wording("muscle.extensor", "extensor")
BICEPS, TRICEPS = Wording("muscle.biceps", "biceps"), Wording("muscle.triceps", "triceps")
MOVEMENTS = (
    Wording("movement.rest", "rest"),
    Wording("movement.flexion", "flexion"),
    Wording("movement.extension", "extension"),
)


def muscle_names(*, is_above_elbow: bool) -> tuple[Sentence, Sentence]:
    """The flexor's name, then the extensor's."""
    return (BICEPS(), TRICEPS()) if is_above_elbow else (FLEXOR(), EXTENSOR())


BOTH_SUIT = Wording(
    "myotest.both-suit", "Each muscle stands clear of its rest, and works apart from the other."
)
SWAPPED = Wording(
    "myotest.swapped",
    "Each muscle answers the other's movement, so the sensors may be swapped. Exchange them, and "
    "test again.",
)
NEITHER = Wording("myotest.neither", "{why} Try other sites, or train and test again.")
ONLY_ONE = Wording("myotest.only-one", "{why} Use the {muscle} alone.")
NEAR_REST = Wording("myotest.near-rest", "The {muscle} rises to only {ratio:.1f} times its rest.")
WEAK = Wording("myotest.weak", "The {muscle} holds only {level_v:V.2}.")
NOT_APART = Wording(
    "myotest.not-apart",
    "The {muscle} works nearly as hard, or harder, in the other movement. Use one site, or train "
    "the muscles apart.",
)
SMALL_LEAD = Wording(
    "myotest.small-lead",
    "The {muscle} leads the other muscle by less than {lead_v:V}. Use one site, or train the "
    "muscles apart.",
)
BETTER_ALONE = Wording("myotest.better-alone", "{why} The {muscle} is the better single site.")
HIDDEN = Wording(
    "myotest.hidden",
    "In {movement}, the {muscle} was hidden by {artefact}. {remedy} Then do that movement again.",
)
NO_SIGNAL = Wording(
    "myotest.no-signal",
    "The {muscle}'s sensor gave nothing, not even noise. Check it and its lead.",
)
ONLY_HUM = Wording(
    "myotest.only-hum",
    "The {muscle}'s sensor gave strong hum and no muscle, as one that is off the skin does. Check "
    "its electrodes, its reference and its lead, and test again.",
)
ONLY_PULSES = Wording(
    "myotest.only-pulses",
    "In {movement}, the {muscle} gave only pulses or a tone, which may be interference, a "
    "loose contact or a few motor units. Move phones away, seat the electrode, and do that "
    "movement again.",
)
WORKS_AT_REST = Wording(
    "myotest.works-at-rest",
    "The {muscle} gave far more at rest than in its own movement. Test again, with a relaxed rest.",
)
ALIKE = Wording(
    "myotest.alike",
    "Flexion and extension look the same on both muscles. Check that the files are not two takes "
    "of one movement.",
)
TOO_BRIEF = Wording(
    "myotest.too-brief",
    "In {movement}, too little of the {muscle} could be measured. Do that movement again.",
)

ARTEFACT = Wording(
    "myotest.artefact",
    "The {muscle} had {artefact} in {movements:,}, which is not counted as muscle. {remedy}",
)
MARGINAL = Wording(
    "myotest.marginal",
    "The repetitions differ enough that another test could give another verdict. Test again.",
)
TOO_LARGE = Wording(
    "myotest.too-large", "These levels are more than a muscle gives. Check the gain and the unit."
)
# Only in stored results of earlier releases.
HUM = Wording(
    "myotest.hum",
    "Hum on the {muscle} was larger than its rest, and was taken out. Check the contact.",
)
CLIPPED = Wording("myotest.clipped", "The {muscle} was clipped, so its level reads low.")
OF_AN_ENVELOPE = Wording(
    "myotest.envelope",
    "The signals were read as envelopes, in which lift-off, hum, a phone, a heartbeat and an "
    "offset cannot be told from muscle. The levels may read high. If they are raw EMG, say so.",
)
_RATIOS_ONLY = "so only ratios are given. They assume that both sensors have the same gain."
NO_GAIN = Wording("myotest.no-gain", f"The sensor's gain is not known, {_RATIOS_ONLY}")
NO_UNIT = Wording("myotest.no-unit", f"The files do not give their values in volts, {_RATIOS_ONLY}")
NO_VOLTS = Wording(
    "myotest.no-volts",
    f"The input's volts are not known, {_RATIOS_ONLY} For µV, use Devices ▸ Calibrate, or name "
    "the board in Device settings.",
)
OF_A_FILE = Wording("myotest.of-a-file", "{file}: {warning}")
