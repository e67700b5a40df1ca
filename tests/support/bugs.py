"""Hearing of the bugs that Equiview logs."""

import logging
from contextlib import contextmanager


@contextmanager
def logged_bugs():
    """Gather the exceptions logged as errors meanwhile, on any thread. caplog would not suit Hypothesis."""
    bugs = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: bugs.append(record.exc_info[1] if record.exc_info else record.getMessage())
    logging.getLogger("viewer").addHandler(handler)
    try:
        yield bugs
    finally:
        logging.getLogger("viewer").removeHandler(handler)
