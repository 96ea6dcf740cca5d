"""What it takes to score a trained policy as it was handed over."""
