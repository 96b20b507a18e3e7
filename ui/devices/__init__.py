"""Dialogs about the hardware."""
