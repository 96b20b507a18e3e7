"""Signal processing on plain arrays.

Modules here and above write `import scipy` and reach its parts by attribute. SciPy then loads
them on first use, which keeps the better part of a second out of the window's start.
"""
