"""Finds mistakes in users' code that would give wrong numbers and no error."""
