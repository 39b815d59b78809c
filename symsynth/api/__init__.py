"""The classes and functions that `symsynth` exports. `docs/api.md` describes them."""
