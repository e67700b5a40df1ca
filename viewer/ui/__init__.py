"""The window, the controls and the on-screen panels."""
