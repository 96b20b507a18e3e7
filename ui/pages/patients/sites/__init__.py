"""The Sites page: guided trials, and the ranking of electrode pairs."""
