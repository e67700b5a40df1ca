"""Turning a video's packets into frames of pictures and arrays of sound."""
