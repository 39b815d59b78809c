"""From text to BDDs: places, parsing, scopes, values and the variable order."""
