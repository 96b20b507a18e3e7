"""The loopback self-test as a guided procedure."""

from emgbench.devices import calibration
from emgbench.devices.rig import RigInfo
from emgbench.errors import BadInputError
from emgbench.procedures.device_procedure import DeviceFindings, DeviceProcedure
from emgbench.procedures.engine_rig import EngineRig
from emgbench.procedures.loopback import loop_back
from emgbench.procedures.operator import Operator, Question

_LEAST_IMBALANCE = 0.0005  # A margin for the inputs' calibration error and for warm-up.


class SelfTest(DeviceProcedure):
    purpose = "the self-test"

    def check_rig(self, rig: RigInfo) -> None:
        if rig.output.simulated or rig.input.simulated or rig.input.channels < 2:
            raise BadInputError(
                "The self-test needs a real output and a real input with two channels."
            )

    def perform(self, rig: EngineRig, operator: Operator) -> DeviceFindings:
        output, input_ = rig.info.output, rig.info.input
        pairs = range(len(output.scale.trims) // 2)
        found, imbalances = DeviceFindings(), []
        for channel in pairs:
            name = f"OUT {channel + 1}"
            text = f"Before the attenuator, connect {name}+ to IN 1 and {name}− to IN 2."
            if operator.ask(Question(f"Channel {channel + 1}", text, can_skip=channel > 0)) is None:
                continue
            result = loop_back(rig, channel)
            found.sentences += [f"✕ {name}: {problem}" for problem in result.problems]
            if result.imbalance is not None:
                imbalances.append(result.imbalance)
                found.sentences.append(
                    f"✓ {name}: not swapped, mixed, gated or clipping. Plus and minus differ by "
                    f"{100 * result.imbalance:.2f} %."
                )
        known = calibration.stored(output.scale.key).load()
        if known and not input_.is_uncalibrated and len(imbalances) == len(pairs):
            imbalance = min(1.0, max(imbalances) + _LEAST_IMBALANCE)
            found.calibrations.append(known.but(imbalance=imbalance))
            found.sentences.append(
                "That balance is stored with the calibration: it sets how far CMRR can be seen."
            )
        elif imbalances and (output.is_uncalibrated or input_.is_uncalibrated):
            found.sentences.append(
                "Until both sides are calibrated, that figure includes the inputs' own mismatch."
            )
        return found
