"""Solves one game for many constants and faults, in local processes or on a Dask cluster."""
