"""The search for the sequence of losses on which an agent has the most regret."""
