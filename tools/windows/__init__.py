"""Building the Windows Python that tools/wine.py runs."""
