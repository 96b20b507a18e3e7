"""A site survey as a sheet."""

from emgbench.analysis.site_quality import forces_of
from emgbench.analysis.sites import Ranking
from emgbench.records.patients import Limb, Patient
from emgbench.records.surveys import Survey
from emgbench.reports.colours import THEMES
from emgbench.reports.sheet import Sheet
from emgbench.reports.site_pictures import MATRICES, heat_map, limb_picture
from emgbench.reports.table import Row, Table
from emgbench.storage.dates import readable
from emgbench.units import NO_VALUE, format_number, format_volts

_RUNNERS_UP = 5


def pairs_table(survey: Survey) -> Table:
    """Where the gain is known, each site has its level in the strongest effort."""
    forces = {site.number: forces_of(site) for site in survey.sites}

    def level(number: int, movement: int) -> str:
        level_v = (survey.skin_v or 0.0) * float(forces[number][movement].max())
        return format_volts(level_v, digits=2) if level_v else NO_VALUE

    rows = [
        Row(
            (
                str(place),
                str(pair.flexor),
                level(pair.flexor, 0),
                str(pair.extensor),
                level(pair.extensor, 1),
                *map(format_number, (pair.composite, pair.contrast)),
            )
        )
        for place, pair in enumerate(survey.ranking().pairs[: 1 + _RUNNERS_UP], start=1)
    ]
    return Table(("Rank", "Flexor", "Level", "Extensor", "Level", "Composite", "Contrast"), rows)


def surveyed_limb(survey: Survey, patient: Patient | None) -> Limb | None:
    return survey.limb or (patient.limb if patient else None)


def flags_of(ranking: Ranking) -> list[str]:
    return [f"▲ Site {n} {flaw.advice}" for n, flaws in ranking.flaws.items() for flaw in flaws]


def survey_sheet(survey: Survey, patient: Patient | None = None) -> Sheet:
    ranking, theme = survey.ranking(), THEMES["light"]
    sheet = Sheet("Electrode sites (simulated)" if survey.simulated else "Electrode sites")
    word, tone = ("Best pair", "good") if ranking.best else ("No best pair", "warning")
    sheet.banner(word, ranking.headline(), tone)
    sheet.paragraph(ranking.explanation())
    particulars = {
        "Patient": patient.title if patient else survey.patient,
        "Date": readable(survey.date),
        "Signals": survey.source,
        "Efforts": f"{len(survey.sites[0].flexion)} in each direction",
        "Notes": survey.notes,
    }
    sheet.pairs({name: text for name, text in particulars.items() if text})
    for flag in flags_of(ranking):
        sheet.paragraph(flag)
    sheet.pictures(
        [
            limb_picture(
                survey.arrangement,
                survey.site_count,
                ranking,
                surveyed_limb(survey, patient),
                theme,
            )
        ]
    )
    sheet.heading("Ranking")
    sheet.table(pairs_table(survey))
    sheet.paragraph(
        "The composite ranks pairs; it is not a scale. Contrast is its share of one effort."
    )
    sheet.pictures([heat_map(ranking, name, theme) for name in MATRICES])
    return sheet
