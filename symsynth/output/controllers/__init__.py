"""The directed controller as one file of Python or C, with its BDDs as tables."""
