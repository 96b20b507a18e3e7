"""A site survey as a sheet."""

from msgspec.structs import replace

from emgbench.analysis.site_quality import forces_of
from emgbench.analysis.sites import Ranking
from emgbench.fitting.survey import FLEXIONS
from emgbench.fitting.tasks import Anatomy, anatomy_of
from emgbench.records.patients import Limb, Patient
from emgbench.records.surveys import Survey
from emgbench.reports.cast_picture import cast_picture
from emgbench.reports.colours import THEMES
from emgbench.reports.sheet import Sheet
from emgbench.reports.site_pictures import limb_picture
from emgbench.reports.site_words import describe_places, how_to_mark
from emgbench.reports.table import Row, Table
from emgbench.storage.dates import readable
from emgbench.units import format_number, format_volts

_RUNNERS_UP = 5


def pairs_table(survey: Survey, anatomy: Anatomy) -> Table:
    """Where the gain is known, each site has its level in the strongest effort."""
    forces = {site.number: forces_of(site) for site in survey.sites}

    def site(number: int, movement: int) -> str:
        level_v = (survey.skin_v or 0.0) * float(forces[number][movement].max())
        return f"Site {number}" + f", {format_volts(level_v, digits=2)}" * bool(level_v)

    pairs = survey.ranking().pairs[: 1 + _RUNNERS_UP]
    rows = [
        Row(
            (
                str(n),
                site(p.flexor, 0),
                site(p.extensor, 1),
                f"{p.contrast / pairs[0].contrast:.0%}",
            )
        )
        for n, p in enumerate(pairs, start=1)
    ]
    return Table(("Rank", *anatomy.muscles[::-1], "Of the best"), rows)


def composites_table(ranking: Ranking) -> Table:
    rows = [
        Row((str(p.flexor), str(p.extensor), *map(format_number, (p.composite, p.contrast))))
        for p in ranking.pairs[: 1 + _RUNNERS_UP]
    ]
    return Table(("Flexor site", "Extensor site", "Composite", "Contrast"), rows)


def headline_of(ranking: Ranking, anatomy: Anatomy) -> str:
    if not (best := ranking.best):
        return ranking.headline()
    extensor, flexor = anatomy.muscles
    return f"{flexor} at site {best.flexor}, {extensor.lower()} at site {best.extensor}"


def surveyed_limb(survey: Survey, patient: Patient | None) -> Limb | None:
    """Correcting the card corrects a survey, but cannot move the landmark of a distance."""
    limb = survey.limb or (patient.limb if patient else None)
    if limb and survey.placing and (level := survey.placing.is_above_elbow) is not None:
        return replace(limb, is_above_elbow=level)
    return limb


def explanation_of(survey: Survey, ranking: Ranking) -> str:
    done = len(survey.sites[0].flexion)
    partial = f" It rests on {done} of the {len(FLEXIONS)} efforts, so the order may yet change."
    return ranking.explanation() + partial * (done < len(FLEXIONS) and len(ranking.pairs) > 1)


def tone_of(ranking: Ranking) -> str:
    return "good" if ranking.is_sure else "warning"


def flags_of(ranking: Ranking) -> list[str]:
    return [f"▲ Site {n} {flaw.advice}" for n, flaws in ranking.flaws.items() for flaw in flaws]


def survey_sheet(survey: Survey, patient: Patient | None = None) -> Sheet:
    ranking, theme = survey.ranking(), THEMES["light"]
    sheet = Sheet("Electrode sites (simulated)" if survey.simulated else "Electrode sites")
    word, tone = "Best pair" if ranking.best else "No best pair", tone_of(ranking)
    limb = surveyed_limb(survey, patient)
    sheet.banner(word, headline_of(ranking, anatomy_of(limb)), tone)
    for line in describe_places(survey, limb):
        sheet.paragraph(line)
    sheet.paragraph(explanation_of(survey, ranking))
    particulars = {
        "Patient": patient.title if patient else survey.patient,
        "Limb": limb.describe() if limb else "",
        "Date": readable(survey.date),
        "Signals": survey.source,
        "Efforts": f"{len(survey.sites[0].flexion)} in each direction",
        "Notes": survey.notes,
    }
    sheet.pairs({name: text for name, text in particulars.items() if text})
    for flag in flags_of(ranking):
        sheet.paragraph(flag)
    sheet.pictures(
        [limb_picture(survey.arrangement, survey.site_count, ranking, limb, theme, survey.placing)]
    )
    if survey.placing and ranking.best:
        sheet.heading("To mark the cast")
        sheet.paragraph(how_to_mark(limb))
        sheet.pictures([cast_picture(survey, limb, theme)])
    sheet.heading("Ranking")
    sheet.table(pairs_table(survey, anatomy_of(limb)))
    return sheet
