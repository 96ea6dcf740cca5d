"""Plays many games: plans a grid, cuts it into tasks, runs them and stores what they give."""
