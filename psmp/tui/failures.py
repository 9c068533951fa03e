"""How the screen words an exception that it survives, so that a fault in PSMP never costs unsaved data."""

import logging

from psmp.errors import InternalError, PsmpError
from psmp.logs import record_crash

logger = logging.getLogger(__name__)


def reportable(error: Exception, activity: str) -> PsmpError:
    """Log an exception and return it as an error for the user. An internal one then names its log file."""
    if isinstance(error, PsmpError):
        logger.info("%s: %s", activity, error)
        return error
    logger.error("%s failed", activity)
    return InternalError(record_crash(error))
