"""What the patient looks at."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal

from emgbench.control.calibration import MuscleCalibration
from emgbench.control.game import EggGame
from emgbench.control.hand import Hand, Joint
from emgbench.control.routine import Routine
from emgbench.control.settings import STRATEGY_WORDS
from emgbench.control.targets import TOLERANCE, TargetTest
from emgbench.control.tracking import Tracking
from emgbench.fitting.training import Training
from emgbench.simulation.patient import PracticePatient
from emgbench.simulation.scenes import SCENES, SimulatedMuscles

from ...widgets.basic import Card, column, holding, label, row, set_tone
from ...widgets.hand_painter import Pose, Thing
from ...widgets.hand_view import HandView
from ...widgets.theme import CHANNEL_ROLES
from .bars import DifferenceMeter, GripMeter, MuscleBar
from .stand_ins import StandIns

_NEWS_MS = 6000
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
        self.stand_ins = StandIns()
        self._training: Training | None = None
        self._news = ("", "", "")
        self._news_timer = QTimer(self, singleShot=True, interval=_NEWS_MS)
        meters = column(
            (row(*self.bars, spacing=14), 1), self.difference, self.grip, self.stand_ins
        )
        meters_box = holding(meters)
        meters_box.setMaximumWidth(380)
        body = row((self.target, 3), (self.hand, 3), (meters_box, 2), spacing=10, margin=2)
        self.fill(self.headline, self.detail, (body, 1), spacing=0)
        self.target.hide()
        for index, bar in enumerate(self.bars):
            bar.dragged.connect(partial(self._set_calibration, index))

    def announce(self, headline: str, detail: str = "", tone: str = "") -> None:
        """Show a message for a few seconds, unless an exercise is showing its own prompt."""
        self._news = headline, detail, tone
        self._news_timer.start()

    def forget_news(self) -> None:
        self._news_timer.stop()

    def draw(self, training: Training | None) -> None:
        self._training = training
        if training is None:
            self._say("Waiting for signals", "")
            self.stand_ins.hide()
            return
        self._say(*self._words(training))
        hand, exercise = training.hand, training.exercise
        tracking = exercise if isinstance(exercise, Tracking) else None
        game = exercise if isinstance(exercise, EggGame) else None
        is_blind = tracking is not None and not self.shows_own_hand
        pose = Pose(round(hand.closure, 3), round(hand.turn, 3), hand.grip, _thing(training))
        caption = "Your hand is hidden" if is_blind else _caption(training)
        self.hand.show_pose(None if is_blind else pose, caption, is_left=self.is_left)
        self.target.setVisible(isinstance(exercise, Tracking | TargetTest))
        if tracking:
            self.target.show_pose(Pose(tracking.target), "Follow this hand", is_left=self.is_left)
        elif isinstance(exercise, TargetTest):
            self.target.show_pose(Pose(*exercise.target), "Match this hand", is_left=self.is_left)
        opener, closer = muscles = training.controller.muscles
        shown = 0.0 if is_blind else 1.0
        for bar, muscle, name in zip(self.bars, muscles, _CAPTIONS[hand.joint], strict=True):
            bar.caption = name if training.muscles_needed == len(muscles) else "Muscle"
            bar.show_muscle(shown * muscle.level, muscle.calibration, muscle.is_on)
        self.bars[1].setVisible(training.muscles_needed == len(muscles))
        self.difference.setVisible(training.muscles_needed == len(muscles))
        self.grip.setVisible(hand.has_object)
        self.difference.show_difference(shown * (closer.level - opener.level))
        self.grip.show_grip(hand.grip, game.safe_grip if game else None)
        self.stand_ins.setVisible(isinstance(training.source, SimulatedMuscles | PracticePatient))

    def _say(self, headline: str, detail: str, tone: str = "") -> None:
        self.headline.setText(headline)
        self.detail.setText(detail)
        set_tone(self.headline, tone)

    def _words(self, training: Training) -> tuple[str, str, str]:
        match exercise := training.exercise:
            case Routine():
                tone = "good" if exercise.is_holding else ""
                return exercise.prompt, str(exercise.seconds_left), tone
            case Tracking(has_begun=False):
                return "Get ready to follow the green hand", str(exercise.seconds_left), ""
            case Tracking():
                return "Follow the green hand", f"{exercise.seconds_left} s to go", ""
            case EggGame():
                return exercise.prompt, exercise.tally, ""
            case TargetTest():
                return _target_words(exercise, training.hand)
        if self._news_timer.isActive():
            return self._news
        if obstacle := training.obstacle():
            return "Not ready yet", obstacle, ""
        source = training.source
        if isinstance(source, SimulatedMuscles) and source.scene != SCENES[0]:
            return source.scene.name, source.scene.about, ""
        return "Work the hand", STRATEGY_WORDS[training.controller.settings.strategy][1], ""

    def _set_calibration(self, index: int, calibration: MuscleCalibration) -> None:
        if self._training:
            self._training.controller.muscles[index].calibration = calibration
            self.retuned.emit()


def _target_words(test: TargetTest, hand: Hand) -> tuple[str, str, str]:
    if test.is_pausing or test.is_on_target:
        return (
            ("Relax", test.tally, "") if test.is_pausing else ("Hold it there", test.tally, "good")
        )
    closure, turn = test.target
    if abs(closure - hand.closure) > TOLERANCE:
        move = "close" if closure > hand.closure else "open"
    else:
        move = "turn in" if turn > hand.turn else "turn out"
    return f"Match the green hand: {move}", test.tally, ""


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
    return "  ·  ".join(parts) or "Your hand"
