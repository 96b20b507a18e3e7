"""Outputs that drive an electrode and inputs that read it, simulated or real."""
