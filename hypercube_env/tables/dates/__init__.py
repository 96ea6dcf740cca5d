"""Finds and parses the dates of the rows, and puts the rows in order."""
