"""Controllers, the shield and simulation. All evaluate BDDs at the vertex at hand."""
