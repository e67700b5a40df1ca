"""Equiview, a viewer of 360° panoramas."""
