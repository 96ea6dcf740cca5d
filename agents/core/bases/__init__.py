"""Base classes that several algorithms share. Each is a ``Learner``."""
