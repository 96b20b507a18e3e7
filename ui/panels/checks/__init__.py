"""A test's settings, progress and report."""
