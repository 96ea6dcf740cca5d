"""The parts of ``Tracker``'s model of losses whose means may change.

Each part plays one run or a batch. What is one number per run has a last axis of length 1.
"""
