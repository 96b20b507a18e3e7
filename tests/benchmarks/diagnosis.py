"""Accuracy of the check on randomised electrodes, as a confusion table.

python -m tests.benchmarks.diagnosis [DESIGNS] [FIRST_SEED]
"""

import sys
import time
from collections import Counter, defaultdict
from multiprocessing import Pool

import numpy as np

import emgbench
from tests.rigs import electrodes

MASKING = {"no-output", "stuck-high"}
OPPOSED = [{"low-gain", "high-gain"}, {"offset", "early-clipping"}, {"open-contact", "poor-cmrr"}]


def trial(seed):
    """One design: its reference, two healthy siblings, each fault alone, and two pairs."""
    random = np.random.default_rng(seed)
    design = electrodes.random_design(random)
    good = emgbench.check_model(design, mains_hz=design.mains_hz)
    faults = [fault for fault in electrodes.FAULTS if electrodes.applies(fault, design)]
    pairs = (
        tuple(random.choice(sorted(set(faults) - MASKING), 2, replace=False)) for _ in range(2)
    )
    rows = []
    for injected in [(), (), *((f,) for f in faults), *(p for p in pairs if set(p) not in OPPOSED)]:
        unit = electrodes.sibling(design, random)
        for fault in injected:
            unit = electrodes.with_fault(unit, fault, random)
        start_s = time.process_time()
        report = emgbench.check_model(unit, reference=good, mains_hz=design.mains_hz)
        rows.append((seed, injected, unit, report, time.process_time() - start_s))
    return rows


def main(designs=100, first_seed=0):
    with Pool(2) as pool:
        rows = [
            r for part in pool.map(trial, range(first_seed, first_seed + designs), 1) for r in part
        ]
    first, extra, healthy, both = defaultdict(Counter), Counter(), [], []
    for _, injected, unit, report, seconds in rows:
        if len(injected) == 2:
            both.append(set(injected) <= set(report.faults))
            continue
        name = injected[0] if injected else "healthy"
        first[name][report.faults[0] if report.faults else "healthy"] += 1
        extra[name] += len(report.faults) > 1
        if not injected:
            figures = report.measurements
            measured = np.array([figures.gain, figures.low_cut_hz, figures.high_cut_hz], float)
            healthy.append([*100 * abs(measured / unit.truth() - 1), figures.bench_time_s, seconds])

    print("| Injected | Units | Named first | Named first instead | With a further finding |")
    print("|---|---|---|---|---|")
    for name, counts in first.items():
        wrong = ", ".join(f"{code} {n}" for code, n in counts.items() if code != name)
        print(f"| {name} | {counts.total()} | {counts[name]} | {wrong} | {extra[name]} |")
    print(f"\nBoth of two faults named: {sum(both)} of {len(both)}")
    names = ["gain error %", "low cut error %", "high cut error %", "bench time s", "computing s"]
    for name, values in zip(names, np.transpose(healthy), strict=True):
        print(
            f"Healthy {name}: median, 99 %, worst", np.round(np.quantile(values, [0.5, 0.99, 1]), 2)
        )
    return rows


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
