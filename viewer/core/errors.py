"""The errors that users are shown."""


class PanoramaError(Exception):
    """A file or a machine that fails. The message is one line, fit to show as it is."""
