"""The Sites step: guided trials, and the ranking of electrode pairs."""
