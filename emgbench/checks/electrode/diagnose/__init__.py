"""Figures in, findings out. Nothing here sees a signal."""
