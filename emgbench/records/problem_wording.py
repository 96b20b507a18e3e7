"""Everything that a problem test can say."""

from emgbench.records.problems import Cause, Complaint, Condition
from emgbench.storage.sentences import Wording

CONDITIONS = {
    condition: Wording(f"problem.condition.{condition}", words)
    for condition, words in {
        Condition.HANGING: "hanging",
        Condition.FORWARD: "forward",
        Condition.OVERHEAD: "overhead",
        Condition.LOADED: "loaded",
        Condition.TIRED: "after exercise",
        Condition.RESTED: "after a rest",
    }.items()
}
CAUSES = {
    cause: Wording(f"problem.cause.{cause}", words)
    for cause, words in {
        Cause.LIFTING: "An electrode loses contact",
        Cause.POSTURE: "A muscle works to hold the arm up",
        Cause.FATIGUE: "The muscles tire",
        Cause.SWEAT: "Sweat spoils the signal",
        Cause.FATIGUE_OR_SWEAT: "Fatigue or sweat",
        Cause.INTERFERENCE: "Interference reaches the electrodes",
        Cause.DRY_SKIN: "The skin is dry at first",
        Cause.LOW_THRESHOLD: "A threshold is too low",
        Cause.WEAK: "A signal is too weak for its threshold",
        Cause.CO_CONTRACTION: "The other movement reaches the threshold too",
        Cause.NOT_RELAXING: "A muscle does not relax",
        Cause.SWAPPED: "The two electrodes seem swapped",
        Cause.UNHEARD: "An electrode does not hear its muscle",
    }.items()
}
REMEDIES = {
    cause: Wording(f"problem.remedy.{cause}", words)
    for cause, words in {
        Cause.LIFTING: "Change the socket: pad or tighten it over the {muscles}, or suspend the "
        "electrode so that it follows the skin. If the muscle bulges away from it, move the site. "
        "No dial will cure this.",
        Cause.POSTURE: "Change the site: find one where the {muscles} is quiet with the arm up, "
        "and see that the socket carries the load. Then train relaxing in those positions.",
        Cause.FATIGUE: "Change the training: build endurance with short, light efforts. Set the "
        "dials so that less effort is needed, and lighten the arm if you can.",
        Cause.SWEAT: "Change the socket: dry the skin and the contacts, try an antiperspirant, and "
        "ventilate or line it. Check that it does not slip when wet.",
        Cause.FATIGUE_OR_SWEAT: "Run the test to its end: the last rest tells them apart.",
        Cause.INTERFERENCE: "Keep phones and chargers away from the arm, and test again in "
        "another room. If it stays, check the electrodes' hum rejection, mains setting and cables.",
        Cause.DRY_SKIN: "Damp the skin before putting the socket on, and wait a few minutes "
        "before setting a dial.",
        Cause.LOW_THRESHOLD: "Change a dial: turn it down over the {muscles}, in the Dials step.",
        Cause.WEAK: "Change a dial: turn it up over the {muscles}, in the Dials step. If no "
        "setting will do, check the electrode, and then look for another site.",
        Cause.CO_CONTRACTION: "Change the training: practise one muscle at a time, gently. If that "
        "does not help, move the site over the {muscles} away from the other muscle.",
        Cause.NOT_RELAXING: "Change the training: practise relaxing the {muscles} with the bars in "
        "sight. Check that the socket does not pinch it.",
        Cause.SWAPPED: "Check which sensor is on which muscle under Signals, and test again. If "
        "that is right, the leads are crossed in the socket.",
        Cause.UNHEARD: "Check the electrode over the {muscles}, its cable and its contact. If they "
        "are sound, look for another site, or use the other muscle alone.",
    }.items()
}
BOTH = Wording("problem.both", "{first} and the {second}")

ERRORS = Wording(
    "problem.errors",
    "Over the {muscle}: {unmeant:.0f} unmeant and {missed:.0f} missed ({conditions:,}).",
)
STEPS = Wording("problem.steps", "The raw signal shows a lifting contact for {seconds:.0f} s.")
RESTLESS_HUM = Wording(
    "problem.restless-hum",
    "The unmeant signal is hum that swells and fades as the contact changes.",
)
MAY_BE_LIFTING = Wording(
    "problem.may-be-lifting",
    "In an envelope, a lifting electrode can look the same. Press the socket over it, "
    "and repeat the movement: if the trouble stops, it is the contact.",
)
JUMPS = Wording("problem.jumps", "The signal jumps about, far more than this muscle's does.")
DEAF = Wording(
    "problem.deaf", "While the signal is high, contracting the muscle adds next to nothing to it."
)
HUM_IN_A_POSTURE = Wording(
    "problem.hum-in-a-posture",
    "Steady hum comes on this electrode alone, and only in these positions.",
)
FADES = Wording(
    "problem.fades",
    "A firm effort gives only {share:.0%} of its best: the electrode lifts, or the muscle slides "
    "from under it.",
)
SHOWS = Wording("problem.shows", "The raw signal shows {artefact} while the arm moves unmeant.")
STEADY = Wording("problem.steady", "The unmeant signal is far steadier than muscle is.")
GOES_AWAY = Wording("problem.goes-away", "It is there at the start, and goes away by itself.")
REST_RISES = Wording(
    "problem.rest-rises",
    "At rest it rises from {hanging:.0%} of a firm effort when hanging to {share:.0%}. It ripples "
    "as muscle does, and the movement itself is still heard.",
)
TOPS_OUT = Wording("problem.tops-out", "A comfortable effort drives the electrode to its top.")
ON_IS_LOW = Wording(
    "problem.on-is-low",
    "ON lies at only {share:.0%} of a comfortable effort, so ordinary resting activity passes it.",
)
ON_IS_HIGH = Wording("problem.on-is-high", "A firm effort reaches only {share:.0%} of ON.")
NO_RISE = Wording(
    "problem.no-rise",
    "A firm effort stands too little above what it gives unasked for any dial setting to work.",
)
SHORT_OF_HIGH = Wording(
    "problem.short-of-high",
    "A firm effort reaches only {share:.0%} of HIGH, without which one muscle works the arm only "
    "one way.",
)
WITH_THE_OTHER = Wording(
    "problem.with-the-other",
    "It is quiet at rest, and reaches {share:.0%} of its own firm effort in the other movement.",
)
ANSWER_THE_OTHER = Wording(
    "problem.answer-the-other", "Each answers the other muscle's movement far more than its own."
)
RESTS_HIGH = Wording(
    "problem.rests-high", "Even hanging, it rests at {share:.0%} of a firm effort."
)
WEAKER = Wording("problem.weaker", "After exercise a firm effort gives {share:.0%} of what it did.")
LESS_CLEAR = Wording(
    "problem.less-clear",
    "After exercise a firm effort stands {ratio:.1f} times above the unwanted signal, against "
    "{fresh:.0f} times before.",
)
RECOVERS = Wording("problem.recovers", "A minute's rest brings much of that back.")
STAYS = Wording("problem.stays", "A minute's rest does not bring it back.")
MEDIAN = Wording(
    "problem.median", "The median frequency goes from {fresh_hz:.0f} to {tired_hz:.0f} Hz."
)

TOO_RARE = Wording(
    "problem.too-rare",
    "What went wrong was too rare to name a cause. Run the test again to be sure.",
)
NOT_SEEN = {
    complaint: Wording(
        f"problem.not-seen.{complaint}", f"The complaint did not show itself. {words}"
    )
    for complaint, words in {
        Complaint.OPENS: "Test where it happens, and test the arm itself under Delivery.",
        Complaint.CLOSES: "Test where it happens, and test the arm itself under Delivery.",
        Complaint.IGNORES: "Check the battery and the cables, and test the arm under Delivery.",
        Complaint.POSITIONS: "Ask which position it is, and watch it under Signals.",
        Complaint.AFTERNOON: "Test in the afternoon, when the limb's volume has changed, and "
        "check the battery.",
        Complaint.SWEATING: "Test again after work that makes the patient sweat.",
        Complaint.FIRST_MINUTES: "Test again straight after putting the socket on dry skin.",
    }.items()
}
OTHER_THAN_COMPLAINT = Wording(
    "problem.other-than-complaint",
    "What went wrong here is not what the patient complains of, so there may be a second cause.",
)
ASSUMED_ON = Wording(
    "problem.assumed-on",
    "The arm's ON level is not known for these signals, so it was taken as {share:.0%} of a firm "
    "effort. The counts show what such an arm would do, and its real thresholds were not judged.",
)
HIGH_NOT_KNOWN = Wording(
    "problem.high-not-known",
    "One muscle must also reach HIGH to work the arm the other way. That level is not known for "
    "these signals, and was not judged.",
)
FROM_AN_ENVELOPE = Wording(
    "problem.from-an-envelope",
    "An envelope does not show lift-off, hum or a phone directly. They are told from when the "
    "signal comes, and how steady it is.",
)
NOT_MEASURED = Wording(
    "problem.not-measured",
    "Too many samples were lost to judge this: {conditions:,}. Bring the radio's receiver nearer, "
    "and test again.",
)
NOT_COUNTED = Wording(
    "problem.not-counted", "{share:.0%} of the samples were lost, and nothing was counted in them."
)
EARLIER_TEST = Wording(
    "problem.earlier-test",
    "On {date}, the same conditions gave {unmeant:.0f} unmeant and {missed:.0f} missed movements, "
    "against {unmeant_now:.0f} and {missed_now:.0f} now.",
)
ONLY_COMPARED = Wording(
    "problem.only-compared", "That counts only what both tests have: {conditions:,}."
)
ONLY_ONE_MUSCLE = Wording(
    "problem.only-one-muscle", "That counts only the {muscle}, since one test had no other."
)
EARLIER_CAUSE = Wording("problem.earlier-cause", "Found then: {cause}.")
EARLIER_LEVEL = Wording(
    "problem.earlier-level", "The {muscle} holds {level_v:V.2}, against {earlier_v:V.2} on {date}."
)
EARLIER_LEAST = Wording(
    "problem.earlier-least",
    "The {muscle} holds {level_v:V.2}, against at least {earlier_v:V.2} when the dials were set on "
    "{date}.",
)
