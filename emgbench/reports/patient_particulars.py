"""What every sheet says of its patient."""

from emgbench.records.notes import Component, Components
from emgbench.records.patients import Patient

OUTDATED = "There is a later myotest, or the dials have been set since. Test the prosthesis again."


def describe_limb(patient: Patient) -> str:
    return patient.limb.describe() if patient.limb else "Not recorded"


def patient_particulars(patient: Patient | None, identifier: str = "") -> dict[str, str]:
    """The patient's lines on a sheet. A result from outside has at most an `identifier`."""
    if patient is None:
        return {"Patient": identifier}
    return {"Patient": patient.title, "Limb": describe_limb(patient)}


def describe_components(fitted: Components | None) -> str:
    return "; ".join(map(_describe_component, fitted.components if fitted else ()))


def _describe_component(component: Component) -> str:
    serial = component.serial_number and f"serial number {component.serial_number}"
    return f"{component.part}: {', '.join(filter(None, [component.model, serial]))}"
