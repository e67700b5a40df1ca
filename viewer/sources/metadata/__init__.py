"""Reading what files say about themselves: XMP, EXIF, colour descriptions and makers' own records.

Damaged metadata costs only itself. The readers here return their defaults for it, and never raise.
"""
