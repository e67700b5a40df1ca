"""Levelling and steadying: comparing what a camera's sensors say with its pictures, or going by the pictures alone.

`videos` and `photos` are the ways in. `videos` imports numpy only for a file that has motion data.
"""
