"""What an agent knows of its game and its environment, and which games it can play."""
