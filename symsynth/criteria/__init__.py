"""What can be asked of a template. Each criterion solves, checks and reports itself."""
