"""Turning decoded rows into what the GPU is given: one picture, or a pyramid of tiles."""
