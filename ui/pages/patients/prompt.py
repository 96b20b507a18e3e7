"""What the patient is to do now, in letters that can be read from a chair."""

from PySide6.QtCore import Qt

from emgbench.control.routine import Routine
from emgbench.fitting.visit import Visit

from ...widgets.basic import STRETCH, Card, label, set_tone


class Prompt(Card):
    def __init__(self) -> None:
        super().__init__()
        self.headline, self.detail = label(look="prompt", wrap=True), label(look="large", wrap=True)
        for line in (self.headline, self.detail):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.fill(STRETCH, self.headline, self.detail, STRETCH)

    def say(self, headline: str, detail: str, tone: str = "") -> None:
        self.headline.setText(headline)
        self.detail.setText(detail)
        set_tone(self.headline, tone)

    def follow(self, routine: Routine) -> None:
        verb, tone = ("Hold for", "good") if routine.is_holding else ("In", "")
        self.say(routine.prompt, f"{verb} {routine.seconds_left} s", tone)


def describe_sensors(visit: Visit) -> str:
    names = [visit.source.sensors[sensor] for sensor in visit.sensors] if visit.source else []
    pairs = zip(("Extensor", "Flexor"), names, strict=False)
    return " ".join(f"{muscle}: {name}." for muscle, name in pairs)
