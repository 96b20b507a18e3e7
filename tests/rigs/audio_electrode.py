"""An electrode between two PulseAudio sinks: it hears `bench` and speaks into `answer`.

python -m tests.rigs.audio_electrode [FAULT]
"""

import dataclasses
import subprocess
import sys

import numpy as np

from tests.rigs import electrodes
from tests.rigs.sound_server import FOUR_CHANNELS, RATE_HZ, RAW

FULL_SCALE_V = 20e-3
DESIGN = dataclasses.replace(
    electrodes.random_design(np.random.default_rng(0), raw=True),
    gain=800, low_hz=60, high_hz=450, orders=(2, 2), notch_hz=50, notch_q=4, mains_hz=50,
    supply_v=1.6, rest_v=0.8, limiter="output", delay_s=0.0,
)  # fmt: skip
_FRAMES = 480


def main(*faults):
    design = DESIGN
    for fault in faults:
        design = electrodes.with_fault(design, fault, np.random.default_rng(0))
    model = design(RATE_HZ)
    listen = ["parec", "-d", "bench.monitor", *RAW, *FOUR_CHANNELS, "--latency-msec=20"]
    speak = ["pacat", "-d", "answer", *RAW, "--channels=2", "--latency-msec=100"]
    with (
        subprocess.Popen(listen, stdout=subprocess.PIPE) as ear,
        subprocess.Popen(speak, stdin=subprocess.PIPE, bufsize=0) as mouth,
    ):
        mouth.stdin.write(bytes(8 * RATE_HZ // 8))  # A cushion, so that this rig leaves no gaps.
        print("listening", flush=True)
        while len(data := ear.stdout.read(16 * _FRAMES)) == 16 * _FRAMES:
            plus, minus, *_ = np.frombuffer(data, np.float32).reshape(-1, 4).T * FULL_SCALE_V
            swing_v = model.process(plus.astype(float), minus.astype(float)) - design.rest_v
            mouth.stdin.write(np.column_stack([swing_v, 0 * swing_v]).astype(np.float32).tobytes())


if __name__ == "__main__":
    main(*sys.argv[1:])
