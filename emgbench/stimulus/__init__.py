"""The signals that drive an electrode: sources, their modulation, and interference."""
