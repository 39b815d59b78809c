"""Model checking of PRISM's properties: state formulas as sets, and numbers with bounds."""
