"""The serial DAC board. docs/protocol.md describes what passes over the wire."""
