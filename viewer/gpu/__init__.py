"""Everything that uses OpenGL: shader programs, textures and drawing. It is used on one thread at a time."""
