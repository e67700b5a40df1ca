"""The system around us: the launcher, the file dialog, the user's folders, the terminal and remembered state."""
