"""Programs, textures and drawing. Handed a context; used from one thread."""
