"""The prosthesis test on random hands.

python -m tests.benchmarks.prosthesis HANDS FIRST_SEED [current] [sound] [quiet] [faults] [KIND...]
"""

import dataclasses
import sys
from collections import Counter

import numpy as np

import emgbench
from tests.rigs import prostheses

KEYS = ("threshold_v_rms", "delay_ms", "travel_s")
TARGETS = (20, 25, 15)
SENSORS = ("current", "sound", "quiet")
"""The last is by sound, with talk for no more than 15 % of the time."""
ONLY_BY = {
    "clips-stall": "current",
    "clips-run": "current",
    "suppression": "sound",
    "agc": "sound",
    "dc-motor": "current",
}


def examined(design, **options):
    """The report, and the hand as it was left. A hand that closes by itself is taken
    for one only if the user says that it has one electrode."""
    if design.control == "auto-close":
        options = {"electrodes": 1} | options
    hand = design(4000)
    return emgbench.check_prosthesis(lambda _: hand, design.sensor, **options).to_dict(), hand


def truths_of(design):
    """For each way. NaN where this control has no such figure, or times it at another level."""
    true = np.array([design.truth(way) for way in range(2)])
    if design.control in {"four-channel", "level", "rate"}:
        true[int(design.control != "four-channel") :, 1] = np.nan
    if design.control == "auto-close":
        true[1, :2] = np.nan
    return true


def errors_of(report, design, true=None):
    """For each way: of the threshold in %, the delay in ms, and the travel in %."""
    true = truths_of(design) if true is None else true
    found = np.array([[report[name][key] for key in KEYS] for name in ("open", "close")], float)
    return np.where([0, 1, 0], found - true, 100 * (found / true - 1))


def covered(report, true):
    """For each figure with an interval, whether that holds the truth."""
    known = {
        f"{way}_{key}": true[n, m]
        for n, way in enumerate(("open", "close"))
        for m, key in enumerate(KEYS)
    }
    return [
        (row["interval"][0] or 0) <= known[row["key"]] <= (row["interval"][1] or np.inf)
        for row in report["results"]
        if row["interval"] and np.isfinite(known.get(row["key"], np.nan))
    ]


def design_of(seed, sensor, kind):
    random = np.random.default_rng(seed)
    design = prostheses.random_design(random, sensor.replace("quiet", "sound"))
    if sensor == "quiet":
        design = dataclasses.replace(design, talk=min(design.talk, 0.15))
    if kind == "faults":
        return prostheses.with_fault(design, prostheses.FAULTS[seed % 4], random)
    return prostheses.of_kind(design, kind, random)


def one(seed, sensor, kind):
    design = design_of(seed, sensor, kind)
    report, hand = examined(design)
    figures, errors, holds = report["prosthesis"], np.full((2, 3), np.nan), []
    has_stopped = min(design.dies_s, design.flags_s + prostheses.FLAGGING_S) < figures["bench_s"]
    fault = prostheses.FAULTS[seed % 4] if kind == "faults" else "stops-working" * has_stopped
    if fault:
        is_right = report["faults"][:1] == [fault]
    else:
        is_right = report["verdict"] == "pass" and figures["control"].endswith(design.control)
        true = truths_of(design)
        errors, holds = errors_of(report, design, true), covered(report, true)
    if not is_right or (np.abs(errors) > TARGETS).any() or hand.longest_stall_s > 1:
        said = (
            report["verdict"],
            report["faults"],
            figures["control"],
            f"{figures['bench_s']:.0f} s",
        )
        print("   ", seed, fault, *said, errors.round().tolist(), f"{hand.longest_stall_s:.1f}")
    switch = figures["mode_switch"]
    counts = {
        "right": is_right,
        "inconclusive": report["verdict"] == "inconclusive",
        "switch tried": switch is not None,
        "switch wrong": bool(switch) and switch["switches"] != bool(design.switch_window_s),
        "left on the wrist": hand.is_wrist,
        "grip changed": hand.grip_changes > 0,
        "stalled over 1 s": hand.longest_stall_s > 1,
        "intervals": len(holds),
        "that hold": int(sum(holds)),
    }
    return (
        errors,
        (figures["bench_s"], hand.wrist_s),
        Counter({k: int(n) for k, n in counts.items()}),
    )


def population(seeds, sensor, kind):
    errors, seconds, counts = zip(*(one(seed, sensor, kind) for seed in seeds), strict=True)
    (middle_s, _), (most_s, wrist_s) = np.median(seconds, axis=0), np.max(seconds, axis=0)
    within = [
        f"{key} {np.sum(np.abs(values) <= target)}/{np.isfinite(values).sum()}"
        for key, target, values in zip(KEYS, TARGETS, np.vstack(errors).T, strict=True)
    ]
    print(f"{kind} by {sensor}, of {len(seeds)}: {dict(sum(counts, Counter()))}")
    print(f"  {', '.join(within)}; {middle_s:.0f} s, most {most_s:.0f}; wrist most {wrist_s:.0f} s")


if __name__ == "__main__":
    hands, first, names = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]
    for kind in [name for name in names if name not in SENSORS] or ["faults", *prostheses.KINDS]:
        for sensor in [name for name in names if name in SENSORS] or SENSORS:
            if ONLY_BY.get(kind) in {None, sensor.replace("quiet", "sound")}:
                population(range(first, first + hands), sensor, kind)
