"""Errors whose text is written for the user: the cause, then the remedy."""


class EmgbenchError(Exception):
    """Something went wrong that the user can put right."""


class BadInputError(EmgbenchError, ValueError):
    """A value, an option or a file cannot be used."""


class DeviceError(EmgbenchError):
    """A device is missing, busy or has stopped."""


class CancelledError(Exception):
    """Raised from a progress callback to end long work early."""
