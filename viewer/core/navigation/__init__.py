"""How the view moves, and where it may go."""
