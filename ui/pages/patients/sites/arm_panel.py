"""The controls of the simulated arm."""

from PySide6.QtCore import Signal

from emgbench.analysis.site_quality import Flaw
from emgbench.simulation.limb import CO_CONTRACTION, CROSSTALK, LimbSettings

from ....widgets.basic import STRETCH, Card, column, label, row
from ....widgets.choices import Picker
from ....widgets.knob import Knob

_FLAWS = {
    None: "Site 1 is good",
    Flaw.DEAD: "Site 1 dead",
    Flaw.CLIPPED: "Site 1 clips",
    Flaw.HUM: "Site 1 hums",
}


class ArmPanel(Card):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.crosstalk = Knob(CROSSTALK, "Crosstalk")
        self.co_contraction = Knob(CO_CONTRACTION, "Both at once")
        self.flaw = Picker("A flaw in the first electrode", _FLAWS)
        self.truth = label(look="muted", wrap=True)
        words = column(label("Simulated arm", "title"), self.truth, STRETCH, self.flaw, spacing=3)
        self.fill(row((words, 1), self.crosstalk, self.co_contraction, spacing=2))
        for knob in (self.crosstalk, self.co_contraction):
            knob.setFixedWidth(80)
            knob.turned.connect(knob.set_value)
            knob.turned.connect(self.changed)
        self.flaw.chosen.connect(self.changed)

    @property
    def settings(self) -> LimbSettings:
        return LimbSettings(self.crosstalk.value, self.co_contraction.value, self.flaw.value)
