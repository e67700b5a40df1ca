"""Questions that are asked of a thumbnail to tell its layout. Each answers yes, no, or that there is nothing to go on.

Blank areas look alike in every layout, so they never count as evidence. Each answer is logged with its measurements.
Colours are compared in levels from 0 to 255. These run for every photo, so they use Pillow and never numpy.
"""
