"""HTML and JavaScript, parsed as far as a tour needs. Nothing is run."""
