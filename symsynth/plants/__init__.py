"""From equations over reals to relations between cells, with the error of the grid left to Odd.

`grids`, `terms` and `dynamics` are plain Python. The other modules need numpy.
"""
