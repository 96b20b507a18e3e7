"""Data that ships with emgbench: electrode profiles, presets and icons."""
