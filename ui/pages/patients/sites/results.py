"""A survey's outcome: the verdict, the arm, the runners-up and the heat maps."""

from functools import partial

from PySide6.QtWidgets import QWidget

from emgbench.analysis.arrangement import Arrangement
from emgbench.analysis.placing import Placing
from emgbench.fitting.tasks import anatomy_of
from emgbench.records.patients import Limb, Patient
from emgbench.records.surveys import Survey
from emgbench.reports.cast_picture import cast_picture
from emgbench.reports.site_pictures import MATRICES, heat_map, limb_picture
from emgbench.reports.site_words import HOLDING, LANDMARKS, REFERENCE_LINES, describe_places
from emgbench.reports.survey_sheet import (
    composites_table,
    explanation_of,
    flags_of,
    headline_of,
    pairs_table,
    surveyed_limb,
    tone_of,
)
from emgbench.storage.dates import readable

from ....widgets.advanced import Advanced
from ....widgets.basic import STRETCH, Card, column, label, row, set_tone
from ....widgets.picture import Picture
from ....widgets.reflow import Reflow
from ....widgets.table import TableView

_WAITING = "The ranking appears here as soon as one flexion and one extension are done."
_PLACING = {
    Arrangement.RING: "Put site 1 on {line}, and space the others evenly around the thickest part "
    "of the limb, as drawn. Any of them may turn out to suit either muscle.",
    Arrangement.SIDES: "Put the first half along the {flexor}, and the rest along the {extensor}, "
    "evenly spaced, each starting nearest the {joint}.",
    Arrangement.PAIRS: "Put input 1 on the {flexor} and input 2 on the {extensor}, level with each "
    "other. Start nearest the {joint}, and move both down by one spacing for each position.",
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
        self.places = label(look="reading", wrap=True)
        self.pairs, self.composites = TableView("Best pairs"), TableView("Composites")
        self.pairs.setMinimumHeight(60)
        self._arm, self._cast = Picture("The sites on the arm"), Picture("The sites on a cast")
        self._maps = {name: Picture(f"The {name} indicator") for name in MATRICES}
        self._maps_card = Advanced(
            Card(row(self.composites, *self._maps.values())), about="heat maps and composites"
        )
        for picture in self._maps.values():
            picture.setMinimumHeight(200)
        words = column(
            self.headline,
            self.places,
            self.explanation,
            self.flags,
            (self.pairs, 99),
            STRETCH,
            spacing=3,
        )
        self.setLayout(
            column(
                (Card(Reflow((words, 1), (column(self._cast, self._arm), 1))), 1), self._maps_card
            )
        )

    def show_placing(
        self, arrangement: Arrangement, count: int, limb: Limb | None, placing: Placing | None
    ) -> None:
        anatomy = anatomy_of(limb)
        is_above, (extensor, flexor) = anatomy.is_above_elbow, map(str.lower, anatomy.muscles)
        how = _PLACING[arrangement].format(
            line=REFERENCE_LINES[is_above], flexor=flexor, extensor=extensor,
            joint="shoulder" if is_above else "elbow",
        )  # fmt: skip
        measure = f"To mark a cast later, type the distance from {LANDMARKS[is_above]}."
        lines = f"{how} {HOLDING[is_above] * (arrangement == Arrangement.RING)}", measure, _WAITING
        self._say("Place the electrodes as shown", "\n\n".join(lines), "", [])
        self._arm.show_drawing(
            partial(limb_picture, arrangement, count, None, limb, placing=placing)
        )
        for part in (self.places, self.pairs, self._cast, self._maps_card):
            part.hide()

    def show_survey(self, survey: Survey, patient: Patient | None) -> None:
        ranking = survey.ranking()
        explanation = explanation_of(survey, ranking) + f" Measured on {readable(survey.date)}."
        explanation += " Simulated." * survey.simulated + f" Notes: {survey.notes}" * bool(
            survey.notes
        )
        explanation += "" if survey.skin_v else " Microvolts need the sensors' gain and unit."
        tone = tone_of(ranking)
        limb = surveyed_limb(survey, patient)
        self._say(headline_of(ranking, anatomy_of(limb)), explanation, tone, flags_of(ranking))
        places = describe_places(survey, limb)
        self.places.setText("\n".join(places))
        self._cast.show_drawing(partial(cast_picture, survey, limb) if places else None)
        for part in (self.places, self._cast):
            part.setVisible(bool(places))
        self.pairs.show_table(pairs_table(survey, anatomy_of(limb)))
        self.pairs.setMinimumWidth(self.pairs.whole_width_px)
        self.pairs.show()
        self.composites.show_table(composites_table(ranking))
        layout = survey.arrangement, survey.site_count, ranking
        self._arm.show_drawing(partial(limb_picture, *layout, limb, placing=survey.placing))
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
