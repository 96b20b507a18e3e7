"""A survey's outcome: the verdict, the arm, the runners-up and the heat maps."""

from functools import partial

from PySide6.QtWidgets import QWidget

from emgbench.analysis.arrangement import Arrangement
from emgbench.records.patients import Limb, Patient
from emgbench.records.surveys import Survey
from emgbench.reports.site_pictures import MATRICES, heat_map, limb_picture
from emgbench.reports.survey_sheet import flags_of, pairs_table, surveyed_limb
from emgbench.storage.dates import readable

from ....widgets.advanced import Advanced
from ....widgets.basic import STRETCH, Card, column, label, row, set_tone
from ....widgets.picture import Picture
from ....widgets.reflow import Reflow
from ....widgets.table import TableView

_WAITING = "The ranking appears here as soon as one flexion and one extension are done."
_PLACING = {
    Arrangement.RING: "Space them evenly around the thickest part of the limb, in the order "
    "of their inputs. Any of them may turn out to suit either muscle.",
    Arrangement.SIDES: "Put the first half along the flexors, and the rest "
    "along the extensors, in the order of their inputs.",
    Arrangement.PAIRS: "Put input 1 on the flexors and input 2 on the extensors. Mark each "
    "position on the skin: up to eight can be tried, one after another.",
}
_MOST_FLAGS = 3


class SurveyResults(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.headline, self.explanation = (
            label(look="headline", wrap=True),
            label(tone="muted", wrap=True),
        )
        self.flags = label(look="muted", tone="warning", wrap=True)
        self.pairs = TableView("Best pairs")
        self.pairs.setMinimumHeight(60)
        self._arm = Picture("The sites on the arm")
        self._maps = {name: Picture(f"The {name} indicator") for name in MATRICES}
        self._maps_card = Advanced(Card(row(*self._maps.values())), about="heat maps")
        for picture in self._maps.values():
            picture.setMinimumHeight(200)
        words = column(
            self.headline, self.explanation, self.flags, (self.pairs, 99), STRETCH, spacing=3
        )
        self.setLayout(column((Card(Reflow((words, 1), (self._arm, 1))), 1), self._maps_card))

    def show_placing(self, arrangement: Arrangement, count: int, limb: Limb | None) -> None:
        self._say("Place the electrodes as shown", f"{_PLACING[arrangement]}\n\n{_WAITING}", "", [])
        self.pairs.hide()
        self._arm.show_drawing(partial(limb_picture, arrangement, count, None, limb))
        self._maps_card.hide()

    def show_survey(self, survey: Survey, patient: Patient | None) -> None:
        ranking = survey.ranking()
        explanation = ranking.explanation() + f" Measured on {readable(survey.date)}."
        explanation += " Simulated." * survey.simulated + f" Notes: {survey.notes}" * bool(
            survey.notes
        )
        explanation += "" if survey.skin_v else " Microvolts need the sensors' gain and unit."
        tone = "good" if ranking.best else "warning"
        self._say(ranking.headline(), explanation, tone, flags_of(ranking))
        self.pairs.show_table(pairs_table(survey))
        self.pairs.setMinimumWidth(self.pairs.whole_width_px)
        self.pairs.show()
        self._arm.show_drawing(
            partial(
                limb_picture,
                survey.arrangement,
                survey.site_count,
                ranking,
                surveyed_limb(survey, patient),
            )
        )
        for name, picture in self._maps.items():
            picture.show_drawing(partial(heat_map, ranking, name))
        self._maps_card.show()

    def _say(self, headline: str, explanation: str, tone: str, flags: list[str]) -> None:
        self.headline.setText(headline)
        set_tone(self.headline, tone)
        self.explanation.setText(explanation)
        if len(flags) > _MOST_FLAGS:
            flags = [*flags[:_MOST_FLAGS], f"And {len(flags) - _MOST_FLAGS} more, in the report."]
        self.flags.setText("\n".join(flags))
        self.flags.setVisible(bool(flags))
