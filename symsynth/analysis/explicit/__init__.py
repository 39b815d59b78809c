"""From BDDs to the arrays of `numerics`, and from those to other tools."""
