"""How users name agents, and what results call them."""
