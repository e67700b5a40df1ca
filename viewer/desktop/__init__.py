"""What differs between desktops: the launcher, the file dialog, remembered state."""
