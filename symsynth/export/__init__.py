"""Stand-alone controllers in Python and C, and games for other tools."""
