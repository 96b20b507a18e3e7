"""What the prosthesis test says. Each pair holds opening, then closing."""

from emgbench.storage.sentences import Wording

_TITLES = {
    "open_threshold_v_rms": "Opening threshold",
    "open_delay_ms": "Opening delay",
    "open_travel_s": "Opening travel",
    "open_active_v_rms": "Opening muscle, active",
    "open_rest_v_rms": "Opening muscle, at rest",
    "close_threshold_v_rms": "Closing threshold",
    "close_delay_ms": "Closing delay",
    "close_travel_s": "Closing travel",
    "close_active_v_rms": "Closing muscle, active",
    "close_rest_v_rms": "Closing muscle, at rest",
    "slower_travel_s": "Slower travel",
    "hum_tolerated_v_rms": "Hum tolerated",
    "open_antagonist_v_rms": "Opening muscle, while closing",
    "close_antagonist_v_rms": "Closing muscle, while opening",
    "open_after_grip_v_rms": "Opening after a grip",
    "wrist_1_threshold_v_rms": "Wrist 1 threshold",
    "wrist_1_delay_ms": "Wrist 1 delay",
    "wrist_2_threshold_v_rms": "Wrist 2 threshold",
    "wrist_2_delay_ms": "Wrist 2 delay",
}
TITLES = {key: Wording(f"result.title.{key}", title) for key, title in _TITLES.items()}

# Why nothing could be measured.
DRAWS_AT_REST = Wording(
    "prosthesis.draws-at-rest", "The motor draws current until a signal stops it."
)
RAN_AT_REST = Wording("prosthesis.ran-at-rest", "The motor ran before any signal was played.")
RAN_ONLY_AT_REST = Wording(
    "prosthesis.ran-only-at-rest",
    "The motor ran before any signal was played, and never ran both ways after.",
)
STARTS_UNASKED = Wording(
    "prosthesis.starts-unasked", "In {seconds:.0f} s with no signal, the motor started twice."
)
RUNS_ON = Wording("prosthesis.runs-on", "The motor goes on running long after a signal ends.")
NEVER_RAN = Wording(
    "prosthesis.never-ran", "The motor did not run both ways at any level up to {most_v_rms:Vrms}."
)
RAN_ONE_WAY = Wording(
    "prosthesis.ran-one-way",
    "The motor ran, but was not seen to run both ways at any level up to {most_v_rms:Vrms}. If "
    "the hand did both open and close at first, its battery has given out.",
)
ON_AT_REST = (
    Wording(
        "prosthesis.opening-on-at-rest",
        "The hand goes back by itself after every pulse: the opening electrode is on at rest.",
    ),
    Wording(
        "prosthesis.closing-on-at-rest",
        "The hand goes back by itself after every pulse: the closing electrode is on at rest.",
    ),
)
NO_THRESHOLD = (
    Wording("prosthesis.no-opening-threshold", "It runs with no opening signal to speak of."),
    Wording("prosthesis.no-closing-threshold", "It runs with no closing signal to speak of."),
)

STOPPED = Wording(
    "prosthesis.stopped", "It ran at first, but {seconds:.0f} s into the test it ran no more."
)
STOPPED_PERHAPS_AT_AN_END = Wording(
    "prosthesis.stopped-perhaps-at-an-end",
    "It ran at first, but {seconds:.0f} s into the test it ran no more. If the hand only ever went "
    "one way, an electrode is dead or unplugged.",
)
IGNORES_FAST_RISES = Wording(
    "prosthesis.ignores-fast-rises",
    "The hand follows a slow rise, but no motor runs at a fast one. If a fast rise should turn a "
    "wrist, check the wrist and its plug.",
)
STOPPED_ONE_WAY = (
    Wording(
        "prosthesis.stopped-opening",
        "It ran both ways at first, but {seconds:.0f} s into the test it only closed.",
    ),
    Wording(
        "prosthesis.stopped-closing",
        "It ran both ways at first, but {seconds:.0f} s into the test it only opened, as some "
        "hands do on a low battery.",
    ),
)
SUPPLY_LOST = Wording(
    "prosthesis.supply-lost",
    "It drew a current at first, but {seconds:.0f} s into the test it drew none.",
)
NO_ANSWER = Wording(
    "prosthesis.no-answer",
    "The motor ignored a signal that it had answered before. Check the contacts, and test again.",
)

CONTROL_UNKNOWN = Wording(
    "prosthesis.control-unknown",
    "One electrode keeps the motor running, in a way that the test does not know. If the arm has "
    "two electrodes, the other one gave no answer: check it.",
)
HOW_MANY_ELECTRODES = Wording(
    "prosthesis.how-many-electrodes",
    "Only one electrode runs the motor, and the hand then goes back by itself. If the arm has two, "
    "its other electrode is dead or stuck on. If it has one, say so under Electrodes, and test "
    "again.",
)
HEARD_UNASKED = Wording(
    "prosthesis.heard-unasked",
    "A sound like the motor's came again and again with no signal. Watch the hand: if it twitches, "
    "an electrode turns on at rest. If not, test again in a quiet room.",
)
MAY_BE_JAMMED = Wording(
    "prosthesis.may-be-jammed",
    "The motor ran for the same time wherever the hand should have been, as when it stalls until "
    "the controller cuts it off. Watch the fingers: they may be jammed.",
)
TOO_NOISY = Wording(
    "prosthesis.too-noisy",
    "The motor's current barely stands out from the sensor's noise. Use a sensor with a smaller "
    "range, or sense the motor by its sound.",
)
RETURNS_UNSEEN = Wording(
    "prosthesis.returns-unseen",
    "The hand moves with no signal, after either movement. It may return to neutral in a way that "
    "the test could not follow. Turn that off in its controller, and test again.",
)
NO_END_STOP = Wording(
    "prosthesis.no-end-stop",
    "The motor ran on and on, and never met an end stop. Either the drive slips, or even a slow "
    "rise turns the wrist. Watch which moves. If it is the wrist, raise its threshold, and "
    "test again.",
)

# How the arm is controlled, by the code of its `Control`.
_CONTROLS = {
    "four-channel": "Four-channel control: a slow rise works the hand, and a fast one turns the "
    "wrist.",
    "single-site-level": "One electrode, on channel {site}: a gentle signal closes, and a strong "
    "one opens.",
    "single-site-rate": "One electrode, on channel {site}: a slow rise closes, and a fast one "
    "opens.",
    "single-site-alternating": "One electrode, on channel {site}: each signal reverses the hand.",
    "single-site-auto-close": "One electrode, on channel {site}: a signal opens the hand, and it "
    "closes by itself.",
}
CONTROLS = {code: Wording(f"prosthesis.{code}", text) for code, text in _CONTROLS.items()}
RETURNS = Wording("prosthesis.returns", "At rest, the hand returns to neutral by itself.")
RESISTS = Wording("prosthesis.resists", "After a full grip, opening needs {threshold_v_rms:V.2}.")

# What the sensor hides.
SENSOR_CLIPS = Wording(
    "prosthesis.sensor-clips",
    "The current never rose at an end stop, as when the sensor clips, so the travel and speeds "
    "cannot be timed. Use a smaller shunt or less gain, or sense the motor by its sound.",
)
CONTROL_HIDDEN = Wording(
    "prosthesis.control-hidden",
    "One electrode runs the motor, but the current sensor clips, so a stall reads like a run. It "
    "cannot be told whether the hand goes both ways. Use a smaller shunt or less gain, or sense "
    "the motor by its sound.",
)
WRIST_HIDDEN = Wording(
    "prosthesis.wrist-hidden", "This sensor could not tell whether a fast rise turns a wrist."
)
WRIST_NOT_COMPARED = Wording(
    "prosthesis.wrist-not-compared",
    "If the arm has a wrist, it is not known whether this patient can turn it.",
)
SENSOR_NEARLY_CLIPS = Wording(
    "prosthesis.sensor-nearly-clips",
    "The current sensor clips just above the running current. The end stops still showed, but "
    "speeds and co-contraction were not tried.",
)
SOUND_FADES = Wording(
    "prosthesis.sound-fades",
    "The motor's sound dies away before an end stop, as when a microphone fades a steady sound, so "
    "the travel and speeds cannot be timed. Turn off its noise suppression and automatic gain, or "
    "sense the motor by its current.",
)
FLOOR_MOVES = Wording(
    "prosthesis.floor-moves",
    "The room's noise sinks and rises in the microphone, so the motor cannot be told from it. Turn "
    "off its automatic gain and noise suppression, or sense the motor by its current.",
)
CUTS_OUT = Wording(
    "prosthesis.cuts-out",
    "The motor stops short of an end, and runs again at the next signal. A weak battery does that. "
    "Charge or change it, and test again.",
)
TOO_FAINT = Wording(
    "prosthesis.too-faint",
    "Both electrodes bring a sound, but it is too faint or too brief to measure by. Lay the hand "
    "nearer the microphone, and turn off its noise suppression and automatic gain.",
)

# What the bench's wiring or level may have caused.
SHARED_SIGNALS = Wording(
    "prosthesis.shared-signals",
    "Both electrodes get both signals, because the arm floats on its battery. Join both minus "
    "contacts to the card's sleeve through 10 µF, as Devices ▸ Connect a finished arm draws it, "
    "and test again.",
)
MAY_SHARE_SIGNALS = Wording(
    "prosthesis.may-share-signals",
    "A sound arm does that too if both electrodes get both signals. Join both minus contacts to "
    "the card's sleeve through 10 µF, as Devices ▸ Connect a finished arm draws it, and test "
    "again. If that wire is there, suspect the arm: four outputs can tell for certain.",
)
TURN_THE_CARD_UP = Wording("prosthesis.turn-the-card-up", "Turn the card's volume fully up.")

# A threshold beside the patient's levels.
MOVEMENT = (
    Wording("prosthesis.opening", "Opening"),
    Wording("prosthesis.closing", "Closing"),
)
ENOUGH = Wording(
    "prosthesis.enough",
    "{movement} needs {threshold_v_rms:V.2} and this patient holds {active_v_rms:V.2}: "
    "{ratio:.1f} times as much.",
)
LITTLE_ROOM = Wording(
    "prosthesis.little-room",
    "They give {unmeant_v_rms:V.2} without meaning to, which is so near that the hand may twitch: "
    "try it on them.",
)
TOO_WEAK = Wording(
    "prosthesis.too-weak",
    "{movement} needs {threshold_v_rms:V.2} and this patient holds {active_v_rms:V.2}.",
)
MARGIN = Wording(
    "prosthesis.margin",
    "To work it all day they must hold {spare:g} times what it needs, which is {least_v_rms:V.2}.",
)
REST_TOO_HIGH = Wording(
    "prosthesis.rest-too-high",
    "{movement} needs {threshold_v_rms:V.2} and this patient holds {active_v_rms:V.2}, but rests "
    "at {rest_v_rms:V.2}.",
)
ANTAGONIST_TOO_HIGH = Wording(
    "prosthesis.antagonist-too-high",
    "{movement} needs {threshold_v_rms:V.2} and this patient holds {active_v_rms:V.2}, but the "
    "other movement gives {antagonist_v_rms:V.2} here, which turns it on.",
)
FIND_A_BETTER_SITE = Wording(
    "prosthesis.find-a-better-site", "No setting suits: find a better site."
)
NOT_COMPARED = Wording(
    "prosthesis.not-compared",
    "This patient has no levels in µV, so a pass says only that the arm works; not compared with "
    "the patient. To compare, take a myotest with the sensor's gain given, and test again.",
)
TURN_UP = (
    Wording("prosthesis.turn-opening-up", "Turn the opening electrode up."),
    Wording("prosthesis.turn-closing-up", "Turn the closing electrode up."),
    Wording("prosthesis.turn-it-up", "Turn the electrode up."),
)
TURN_DOWN = (
    Wording("prosthesis.turn-opening-down", "Turn the opening electrode down."),
    Wording("prosthesis.turn-closing-down", "Turn the closing electrode down."),
    Wording("prosthesis.turn-it-down", "Turn the electrode down."),
)

# The limits of the test.
SENSOR_SILENT = Wording(
    "prosthesis.sensor-silent",
    "The sensor gave nothing but zeros. Check that it is the input, and that it is not muted.",
)
NO_TIME_FOR = Wording("prosthesis.no-time-for", "Three minutes were not enough for: {titles:,}.")
TALK_TAKES_TIME = Wording(
    "prosthesis.talk-takes-time",
    "By sound, tries are repeated and wait for pauses in any talk. Sense the motor by its current, "
    "or test again in a quiet room.",
)
EXTRAS_LEFT_OUT = Wording(
    "prosthesis.extras-left-out",
    "Time ran out among the speeds, the mode switch and the bad day, which have no part in the "
    "verdict.",
)
REST_NOT_WATCHED = Wording(
    "prosthesis.rest-not-watched",
    "There was no long, quiet watch at rest, so a rare twitch could be missed. Watch the hand lie "
    "still for a quarter of a minute.",
)
HUM_NOT_TRIED = Wording(
    "prosthesis.hum-not-tried",
    "Hum was not tried: it needs both contacts of each electrode driven.",
)
LATENCY_ASSUMED = Wording(
    "prosthesis.latency-assumed",
    "The delays are less the rig's own, taken as {latency_ms:.0f} ms from its buffers and not "
    "measured.",
)
GAPS = Wording(
    "prosthesis.gaps", "The computer left gaps in the signal. Timings that had one were repeated."
)
TRAVEL_IS_BOUND = Wording(
    "prosthesis.travel-is-bound", "A travel of {travel_s:g} s stands for that or longer."
)
PATIENT_SIMULATED = Wording(
    "prosthesis.patient-simulated",
    "The patient's levels are simulated, and were not measured on a person.",
)
REPLAY_SIMULATED = Wording(
    "prosthesis.replay-simulated",
    "The replayed recording is simulated, and was not recorded from a person.",
)
TOO_CLOSE = Wording(
    "prosthesis.too-close",
    "That is too close to its limit to tell. Adjust the arm to leave more room, and test again.",
)
ROOM_WIDENS = Wording(
    "prosthesis.room-widens",
    "Other sounds in the room widen the intervals, so a quiet one, or the current, may decide it.",
)
TIMED_IN_HALVES = Wording(
    "prosthesis.timed-in-halves",
    "The hand starts back to neutral at once, so it could not be timed from end to end. Turn its "
    "return off, and test again.",
)
GENTLE_DELAY = Wording(
    "prosthesis.gentle-delay",
    "A delay with a longer limit was timed at a gentle level, since a strong step means another "
    "movement to this arm.",
)
DIRECTION_UNKNOWN = Wording(
    "prosthesis.direction-unknown",
    "The sensor cannot tell opening from closing on this arm, so each figure stands for both.",
)
SAID_TO_HAVE_ONE = Wording(
    "prosthesis.said-to-have-one",
    "The test was told that this arm has one electrode. If it has two, one is dead or stuck on.",
)
SAID_TO_HAVE_TWO = Wording(
    "prosthesis.said-to-have-two",
    "The test was told that this arm has two electrodes, so it did not try single-site control.",
)
NOT_FOR_ONE_SITE = Wording(
    "prosthesis.not-for-one-site",
    "The bad day and a replay need two electrodes, and were left out.",
)

# Only stored reports say these.
IF_TWO_SITES = Wording(
    "prosthesis.if-two-sites",
    "Only one electrode answered. If this arm has two, the other is dead or stuck.",
)
GRIP_NOT_COMPARED = Wording(
    "prosthesis.grip-not-compared",
    "Time ran out before it was known whether this patient can open the hand after a full grip. "
    "Try that on the patient, or test again by the motor's current.",
)
GRIP_NOT_TRIED = Wording(
    "prosthesis.grip-not-tried",
    "If this hand resists opening after a grip, a free one opens with less than is shown.",
)
OUT_OF_TIME = Wording(
    "prosthesis.out-of-time", "Not everything could be measured in three minutes."
)
