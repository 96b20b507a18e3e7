"""Stimulus in, figures out. `sequence` runs the measurements in turn."""
