"""Copies of one agent that play many games at once."""
