"""Turns raw columns into floats, with one row per round and one column per item."""
