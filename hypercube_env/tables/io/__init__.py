"""Reads a file as text, an array or a DataFrame, within the size limits."""
