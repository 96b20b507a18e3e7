"""Measuring an electrode, and saying what is wrong with it.

`probe` plays and captures; `tester` turns that into tones and their answers; `rest`, `ranging`,
`hold`, `levels`, `sweep` and `rejection` each measure one thing; `measure` runs them in turn;
`diagnosis` reads only the resulting figures.
"""
