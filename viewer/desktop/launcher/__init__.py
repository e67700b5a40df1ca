"""Adding Equiview to the launcher and to "Open with", on each system. Start reading at install.py."""
