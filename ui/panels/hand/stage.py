"""What the patient looks at."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal

from emgbench.analysis.artefacts.wording import NAMES, REMEDIES
from emgbench.control.calibration import MuscleCalibration
from emgbench.control.game import EggGame
from emgbench.control.hand import Joint
from emgbench.control.settings import ELBOW_WORDS, STRATEGY_WORDS
from emgbench.control.targets import TOLERANCE, TargetTest
from emgbench.control.tracking import Tracking
from emgbench.fitting.routine import Routine
from emgbench.fitting.training import Training
from emgbench.simulation.patient import PracticePatient
from emgbench.simulation.scenes import SCENES, SimulatedMuscles

from ...widgets.basic import Card, column, holding, label, row, set_tone, show_only, styled
from ...widgets.hand_painter import Pose, Thing
from ...widgets.hand_view import HandView
from ...widgets.theme import CHANNEL_ROLES
from ..guided.contact_lights import ContactLights
from ..guided.guide import Guide
from .bars import DifferenceMeter, GripMeter, MuscleBar
from .stand_ins import StandIns

_NEWS_MS = 6000
_ELBOW_CAPTIONS = ("Straighten", "Bend")
_CAPTIONS = {Joint.HAND: ("Open", "Close"), Joint.WRIST: ("Turn out", "Turn in")}


class Stage(Card):
    retuned = Signal()
    """A threshold was dragged."""

    def __init__(self) -> None:
        super().__init__()
        self.shows_own_hand = True
        """False hides the patient's own hand during the tracking exercise."""
        self.is_left = False
        self.headline, self.detail = label(look="prompt", wrap=True), label(look="large", wrap=True)
        for line, height_px in ((self.headline, 44), (self.detail, 48)):
            line.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            line.setMinimumHeight(height_px)
        self.hand, self.target = HandView("Your hand"), HandView("Target hand", is_target=True)
        self.bars = [
            MuscleBar(*each) for each in zip(("Open", "Close"), CHANNEL_ROLES, strict=True)
        ]
        self.difference, self.grip = DifferenceMeter(), GripMeter()
        self.lights, self.stand_ins = ContactLights(), StandIns()
        self._training: Training | None = None
        self._news = ("", "", "")
        self._news_timer = QTimer(self, singleShot=True, interval=_NEWS_MS)
        meters = column(
            (row(*self.bars, spacing=14), 1),
            self.difference,
            self.grip,
            self.lights,
            self.stand_ins,
        )
        meters_box = holding(meters)
        meters_box.setMaximumWidth(380)
        body = row((self.target, 3), (self.hand, 3), (meters_box, 2), spacing=10, margin=2)
        self.guide = styled(Guide(), "")
        self._free = holding(column(self.headline, self.detail, (body, 1), spacing=0))
        self.fill((self._free, 1), (self.guide, 1))
        self.guide.hide()
        self.target.hide()
        for index, bar in enumerate(self.bars):
            bar.dragged.connect(partial(self._set_calibration, index))

    def announce(self, headline: str, detail: str = "", tone: str = "") -> None:
        """Show a message for a few seconds, unless an exercise is showing its own prompt."""
        self._news = headline, detail, tone
        self._news_timer.start()

    def forget_news(self) -> None:
        self._news_timer.stop()

    def draw(self, training: Training | None, gain: float | None = None) -> None:
        self._training = training
        routine = training.exercise if training and isinstance(training.exercise, Routine) else None
        show_only(self.guide if routine else self._free, (self.guide, self._free))
        if training and routine:
            self.guide.follow(
                routine, training.watch, training.anatomy, gain=gain, muscles=training.muscles
            )
            return
        if training is None:
            self._say("Waiting for signals", "")
            self.lights.hide()
            self.stand_ins.hide()
            return
        self._say(*self._words(training))
        hand, exercise = training.hand, training.exercise
        tracking = exercise if isinstance(exercise, Tracking) else None
        game = exercise if isinstance(exercise, EggGame) else None
        is_blind = tracking is not None and not self.shows_own_hand
        pose = Pose(round(hand.closure, 3), round(hand.turn, 3), hand.grip, _thing(training))
        part = _part(training)
        for view in (self.hand, self.target):
            view.show_elbow(training.works_elbow)
        caption = f"Your {part} is hidden" if is_blind else _caption(training)
        self.hand.show_pose(None if is_blind else pose, caption, is_left=self.is_left)
        self.target.setVisible(isinstance(exercise, Tracking | TargetTest))
        if tracking:
            self.target.show_pose(
                Pose(tracking.target), f"Follow this {part}", is_left=self.is_left
            )
        elif isinstance(exercise, TargetTest):
            self.target.show_pose(
                Pose(*exercise.target), f"Match this {part}", is_left=self.is_left
            )
        opener, closer = muscles = training.controller.muscles
        shown = 0.0 if is_blind or training.artefact else 1.0
        captions = _ELBOW_CAPTIONS if training.works_elbow else _CAPTIONS[hand.joint]
        alone = training.anatomy.muscles[training.muscles[0]]
        for bar, muscle, name in zip(self.bars, muscles, captions, strict=True):
            bar.caption = name if training.muscles_needed == len(muscles) else alone
            bar.show_muscle(shown * muscle.level, muscle.calibration, muscle.is_on)
        self.bars[0].role = CHANNEL_ROLES[training.muscles[0]]
        self.bars[1].setVisible(training.muscles_needed == len(muscles))
        self.difference.setVisible(training.muscles_needed == len(muscles))
        self.grip.setVisible(hand.has_object)
        self.difference.show_difference(shown * (closer.level - opener.level), captions)
        self.grip.show_grip(hand.grip, game.safe_grip if game else None)
        self._show_lights(training, gain, is_blind=is_blind)
        self.stand_ins.setVisible(isinstance(training.source, SimulatedMuscles | PracticePatient))
        is_two = training.muscles_needed == len(muscles)
        self.stand_ins.show_names(
            (_ELBOW_CAPTIONS if training.works_elbow else _CAPTIONS[Joint.HAND])
            if is_two
            else None,
            training.anatomy.muscles,
        )

    def _show_lights(self, training: Training, gain: float | None, *, is_blind: bool) -> None:
        self.lights.setVisible(training.is_screened and not is_blind)
        if self.lights.isVisible():
            used = training.muscles[: training.muscles_needed]
            self.lights.show_watch(
                training.watch, gain, [training.anatomy.muscles[m] for m in used]
            )

    def _say(self, headline: str, detail: str, tone: str = "") -> None:
        self.headline.setText(headline)
        self.detail.setText(detail)
        set_tone(self.headline, tone)

    def _words(self, training: Training) -> tuple[str, str, str]:
        part = _part(training)
        if training.artefact:
            muscle, kind = training.artefact
            why = f"{training.anatomy.muscles[muscle]}: {NAMES[kind]()}. {REMEDIES[kind]()}"
            return f"That is not muscle, so the {part} waits", why, "warning"
        match exercise := training.exercise:
            case Tracking(has_begun=False):
                return f"Get ready to follow the green {part}", str(exercise.seconds_left), ""
            case Tracking():
                return f"Follow the green {part}", f"{exercise.seconds_left} s to go", ""
            case EggGame():
                return exercise.prompt, exercise.tally, ""
            case TargetTest():
                return _target_words(exercise, training)
        if self._news_timer.isActive():
            return self._news
        if obstacle := training.obstacle():
            return "Not ready yet", obstacle, ""
        source = training.source
        if isinstance(source, SimulatedMuscles) and source.scene != SCENES[0]:
            return source.scene.name, source.scene.about, ""
        strategy = training.controller.settings.strategy
        how = ELBOW_WORDS.get(strategy) if training.works_elbow else None
        return (
            f"Work the {'elbow' if training.works_elbow else 'hand'}",
            how or STRATEGY_WORDS[strategy][1],
            "",
        )

    def _set_calibration(self, index: int, calibration: MuscleCalibration) -> None:
        if self._training:
            self._training.controller.muscles[index].calibration = calibration
            self.retuned.emit()


def _part(training: Training) -> str:
    return "arm" if training.works_elbow else "hand"


def _target_words(test: TargetTest, training: Training) -> tuple[str, str, str]:
    hand = training.hand
    if test.is_pausing or test.is_on_target:
        return (
            ("Relax", test.tally, "") if test.is_pausing else ("Hold it there", test.tally, "good")
        )
    closure, turn = test.target
    if abs(closure - hand.closure) > TOLERANCE:
        captions = _ELBOW_CAPTIONS if training.works_elbow else _CAPTIONS[Joint.HAND]
        move = captions[closure > hand.closure].lower()
    else:
        move = "turn in" if turn > hand.turn else "turn out"
    return f"Match the green {_part(training)}: {move}", test.tally, ""


def _thing(training: Training) -> Thing:
    game = training.exercise
    if not isinstance(game, EggGame):
        return Thing.BALL if training.hand.has_object else Thing.NONE
    return Thing.EGG if game.has_egg else Thing.CRACKED_EGG if game.is_cracked else Thing.NONE


def _caption(training: Training) -> str:
    switches = training.controller.settings.reaches_wrist
    parts = [f"Working the {training.hand.joint}"] if switches else []
    if training.source.is_simulated:
        parts.append("Simulated signals")
    return "  ·  ".join(parts) or f"Your {_part(training)}"
