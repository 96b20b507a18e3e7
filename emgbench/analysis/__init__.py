"""Signal processing on plain arrays.

Modules write `import scipy` and use its submodules as attributes. SciPy then loads each on first
use, which keeps the window's start fast. Real-time code does not use SciPy at all.
"""
