"""Regions and templates, composition and faults. `docs/theory.md` has the constructions."""
