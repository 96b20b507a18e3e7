"""An IIR filter that runs on blocks of any size.

A filter is linear, so a stretch of output is one matrix times the input plus another times the
starting state. That avoids a slow Python loop over samples.
"""

import numpy as np

from emgbench.arrays import Floats

_STRETCH = 64
_EDGE = 150


class Filter:
    """Keeps its state between blocks. Samples run along the first axis."""

    def __init__(self, sections: Floats) -> None:
        step, self._entry, exit_, direct = _state_space(np.asarray(sections, dtype=np.float64))
        powers = [np.eye(len(step))]
        for _ in range(_STRETCH):
            powers.append(powers[-1] @ step)
        self._state_to_state = np.array(powers)
        self._state_to_output = (self._state_to_state[:-1] @ exit_).T.copy()
        self._input_to_state = (self._entry @ self._state_to_state[:-1])[::-1].copy()
        impulse = np.r_[direct, self._entry @ self._state_to_output]
        self._input_to_output = np.triu(impulse[np.arange(_STRETCH) - np.c_[:_STRETCH]])
        self._state: Floats | None = None

    def settle_at(self, level: Floats | float) -> None:
        """Start as if the input had always been `level`, so that a DC offset causes no ringing."""
        still, step = self._state_to_state[:2]
        self._state = np.multiply.outer(level, np.linalg.solve((still - step).T, self._entry))

    def process(self, samples: Floats) -> Floats:
        inputs = samples.T
        if self._state is None:
            self._state = np.zeros((*inputs.shape[:-1], len(self._entry)))
        if len(samples) <= _STRETCH:
            return self._run_part(inputs).T
        whole = len(samples) // _STRETCH * _STRETCH
        parts = self._run_stretches(inputs[..., :whole]), self._run_part(inputs[..., whole:])
        return np.concatenate(parts, axis=-1).T

    def _run_part(self, inputs: Floats) -> Floats:
        count, state = inputs.shape[-1], self._state
        assert state is not None
        self._state = state @ self._state_to_state[count]
        self._state += inputs @ self._input_to_state[_STRETCH - count :]
        return np.asarray(
            inputs @ self._input_to_output[:count, :count]
            + state @ self._state_to_output[:, :count]
        )

    def _run_stretches(self, inputs: Floats) -> Floats:
        assert self._state is not None
        stretches = inputs.reshape(*inputs.shape[:-1], -1, _STRETCH)
        own = stretches @ self._input_to_state
        states = np.concatenate([self._state[..., np.newaxis, :], own], axis=-2)
        # A prefix scan: each pass propagates the states twice as far as the pass before.
        carry, reach = self._state_to_state[_STRETCH], 1
        while reach < states.shape[-2] and carry.any():
            states[..., reach:, :] += states[..., :-reach, :] @ carry
            carry, reach = carry @ carry, 2 * reach
        self._state = states[..., -1, :].copy()
        outputs = stretches @ self._input_to_output
        outputs += states[..., :-1, :] @ self._state_to_output
        return np.asarray(outputs).reshape(inputs.shape)


def without_delay(sections: Floats, samples: Floats) -> Floats:
    """Zero-phase filtering: forwards, then backwards. The ends are mirrored to prevent ringing."""
    edge = min(_EDGE, len(samples) - 1)
    padded = np.pad(samples, edge, "reflect", reflect_type="odd")
    each_way = Filter(sections)
    for _ in range(2):
        each_way.settle_at(padded[0])
        padded = each_way.process(padded)[::-1]
    return padded[edge : len(padded) - edge]


def _state_space(sections: Floats) -> tuple[Floats, Floats, Floats, float]:
    """The state-space matrices: state to state, input to state, state to output, input to output.

    They are found by running the sections for one sample on each unit vector. The state is the
    running sum of a section's delay registers: at a low cut-off the registers nearly cancel, and
    powers of their matrix would lose precision.
    """
    order = sections.shape[1] // 2 - 1
    ones = np.eye(len(sections) * order + 1)
    value = ones[-1]
    new_state: list[Floats] = []
    for index, (above, below) in enumerate(sections.reshape(len(sections), 2, -1)):
        held = [*np.diff(ones[index * order : (index + 1) * order], axis=0, prepend=0), 0]
        output = above[0] * value + held[0]
        delays = [above[n] * value - below[n] * output + held[n] for n in range(1, order + 1)]
        new_state.extend(np.cumsum(delays, axis=0))
        value = output
    onward = np.transpose(new_state)
    return onward[:-1], onward[-1], value[:-1], float(value[-1])
