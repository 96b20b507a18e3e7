"""Whether a patient is improving, in a sentence."""

from emgbench.fitting.progress import Change, Quantity, change_in, late_change_in, series_of
from emgbench.fitting.tasks import Anatomy, anatomy_of
from emgbench.records.patient_file import PatientFile
from emgbench.units import counted, format_number, format_volts


def progress_sentence(file: PatientFile) -> str:
    found = series_of(file)
    answer = _answer(list(filter(None, map(change_in, found))), anatomy_of(file.patient.limb))
    if left_out := max((each.left_out for each in found), default=0):
        tests = counted(left_out, "myotest")
        answer += f" Strength leaves out {tests} on another device or of other muscles."
    if any(each.is_device_unknown for each in found):
        answer += " The files name no device, and strength compares only if it was the same one."
    return answer


def _answer(changes: list[Change], anatomy: Anatomy) -> str:
    if not changes:
        return "It is too early to say: that takes a second myotest or score of the same kind."
    days = {point.date[:10] for each in changes for point in each.series.points}
    over = f"over {counted(len(days), 'visit')}" if len(days) > 1 else "within one visit"
    said = [(each.direction, _describe(each, anatomy)) for each in changes]
    said += [
        (late.direction, f"lately {_describe(late, anatomy)}")
        for each in changes
        if (late := late_change_in(each.series)) and late.direction != each.direction
    ]
    better, worse = (_listed([words for way, words in said if way == each]) for each in (1, -1))
    if better and worse:
        return f"In part: {over}, {better}, but {worse}."
    if better or worse:
        return f"{'Yes' if better else 'No'}: {over}, {better or worse}."
    return f"Not measurably: {over}, nothing has changed by more than it scatters."


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _describe(change: Change, anatomy: Anatomy) -> str:
    series, ends, is_better = change.series, (change.first, change.last), change.direction > 0
    muscle = "" if series.muscle is None else anatomy.muscles[series.muscle].lower()
    if series.quantity == Quantity.STRENGTH:
        words = f"the {muscle} is {'stronger' if is_better else 'weaker'}"
        first, last = (format_volts(each, digits=2) for each in ends)
    elif series.quantity == Quantity.SEPARATION:
        words = f"the two muscles work {'more' if is_better else 'less'} apart"
        first, last = (f"{format_number(each, 2)} ×" for each in ends)
    elif series.quantity == Quantity.TRACKING:
        words = f"tracking is {'better' if is_better else 'worse'}"
        first, last = (f"{each:.2f}" for each in ends)
    else:
        words = f"{'more' if is_better else 'fewer'} targets are reached"
        first, last = (f"{100 * each:.0f} %" for each in ends)
    return f"{words} ({first} to {last})"
