"""Dates as results store them: ISO 8601, in the time zone where they were made."""

from datetime import datetime


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def readable(date: str) -> str:
    return date[:16].replace("T", " ")


def epoch_s(date: str) -> float:
    """A date that cannot be read counts as the oldest."""
    try:
        return datetime.fromisoformat(date).timestamp()
    except (ValueError, OverflowError, OSError):
        return 0.0
