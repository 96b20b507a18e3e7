"""What a check could not test, in few enough words for the verdict's line."""

from emgbench.checks.report import Report
from emgbench.checks.results import Mark
from emgbench.checks.wording.prosthesis import REST_NOT_WATCHED

_GROUPS = {
    "CMRR": {"cmrr_db", "mains_cmrr_db"},
    "behaviour on skin": {
        "skin_loss_percent",
        "leak_loss_percent",
        "imbalance_cmrr_db",
        "skin_potential_v",
    },
    "noise": {"input_noise_v_rms", "hiss_v_rms", "noise_v_rms", "rectified_noise_v"},
    "band edges": {"low_cut_hz", "high_cut_hz"},
    "notch": {"notch_hz", "notch_depth_db"},
    "gain": {"gain", "gain_percent"},
    "rise and fall": {"rise_ms", "fall_ms"},
    "output range": {"max_output_v", "headroom_v"},
}
_MOST_NAMED = 5


def untested_in(report: Report) -> str:
    """A group stands for its figures only if none of them was tested."""
    socket = report.socket
    results = report.results + (socket.second_results + socket.results if socket else ())
    untested = {each.key: each.title for each in results if each.mark == Mark.NOT_TESTED}
    tested = {each.key for each in results if each.mark != Mark.NONE} - untested.keys()
    groups = {key: name for name, keys in _GROUPS.items() if not keys & tested for key in keys}
    names = list(dict.fromkeys(groups.get(key, _in_a_list(t)) for key, t in untested.items()))
    names += _left_out_of_an_arm(report)
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more"]
    return ", ".join(names)


def _left_out_of_an_arm(report: Report) -> list[str]:
    """What a result rests on, and has no row of its own."""
    if not (report.prosthesis and report.results):
        return []
    patient, site = report.prosthesis.patient, report.prosthesis.site
    muscles = patient.by_channel if patient and patient.is_in_volts else ()
    used = muscles[site - 1 : site] if site else muscles
    lacks = {
        "the patient's rest": any(each.rest_v_rms is None for each in used),
        "whether the patient co-contracts": not site
        and any(each.antagonist_v_rms is None for each in used),
        "twitches at rest": REST_NOT_WATCHED() in report.limits,
    }
    return [name for name, is_lacking in lacks.items() if is_lacking]


def _in_a_list(title: str) -> str:
    """With no comma of its own, and no capital unless it starts with one such as CMRR."""
    return (title if title[:2].isupper() else title[:1].lower() + title[1:]).replace(",", "")
