"""Files become core objects here."""
