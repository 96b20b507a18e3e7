import numpy as np

from emgbench_ui.widgets.live_traces import LiveTrace


def test_a_trace_can_become_empty_and_fill_again():
    trace, times_s = LiveTrace("ch2"), np.arange(5.0)
    for volts, count in [(times_s, 5), (np.full(5, np.nan), 0), (np.full(5, np.nan), 0)] * 2:
        trace.set_points(times_s, volts)
        assert (len(trace.points), trace.polygon.size()) == (count, count)
