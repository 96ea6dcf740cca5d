"""Tuner's parts. Start at ``model.py``. All arrays have a leading axis of runs, even for one."""
