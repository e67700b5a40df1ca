"""Measures fisheye lenses from their pictures: their circles, their alignment and their brightness.

These modules import numpy, so they are imported only for a picture that may have circles.
"""
