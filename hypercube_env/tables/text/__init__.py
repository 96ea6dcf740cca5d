"""Finds the header and the rows in a text, and splits them into raw columns."""
