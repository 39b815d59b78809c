"""Who wins a parity game on arrays: surely, almost surely, or with positive probability."""
