"""The formulas that the algorithms share, as pure functions."""
