"""Shows a game as text or as a picture."""
