"""Turning files into the core's objects: panoramas, pixels and tours. Start reading at load.py."""
