"""What PSMP remembers from one sitting to the next, such as the commands that were typed."""

import logging

from platformdirs import user_state_path

logger = logging.getLogger(__name__)

MOST_LINES = 1000


def recall(topic: str = "history") -> list[str]:
    """Return the latest lines on a topic, the oldest first."""
    try:
        text = (user_state_path("psmp") / topic).read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return []
    except OSError as error:
        logger.warning("cannot read the %s: %s", topic, error)
        return []
    return text.splitlines()[-MOST_LINES:]


def remember(line: str, topic: str = "history") -> None:
    try:
        with (user_state_path("psmp", ensure_exists=True) / topic).open("a", encoding="utf-8") as file:
            file.write(line + "\n")
    except OSError as error:
        logger.warning("cannot add to the %s: %s", topic, error)
