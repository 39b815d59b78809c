"""Values, guarantees and expected steps. Only what the BDDs leave open is listed."""
