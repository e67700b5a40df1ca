"""Measures how often a picture's layout is guessed right. Run it as `python -m tools.bench.guesses`."""
