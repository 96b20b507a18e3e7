"""Simulations of an electrode and its faults, a room, a prosthesis and a person."""
