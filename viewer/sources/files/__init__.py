"""Users' files: listing them, opening them and recognising their formats."""
