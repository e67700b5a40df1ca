"""The one error the benchmark reports."""


class BenchmarkError(Exception):
    """Something could not be measured; the message says why."""
