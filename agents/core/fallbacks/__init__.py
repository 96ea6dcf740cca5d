"""Learners that play in an agent's place while it is doing badly. Start at ``base.py``."""
