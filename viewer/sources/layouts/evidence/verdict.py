"""The three answers that a question about a picture can have."""

import logging
from enum import Enum

log = logging.getLogger(__name__)


class Verdict(Enum):
    YES = "yes"
    NO = "no"
    UNKNOWN = "nothing to go on"


def logged(question: str, verdict: Verdict, reason: str) -> Verdict:
    """Log an answer for --verbose, and return it."""
    log.info("%s %s (%s)", question, verdict.value, reason)
    return verdict
