"""A learner's rounds: their values, and the ledger that keeps them until they are answered."""
