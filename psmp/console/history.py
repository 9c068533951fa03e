"""What PSMP remembers from one sitting to the next, such as the commands that were typed."""

from contextlib import suppress

from platformdirs import user_state_path

MOST_LINES = 1000


def recall(topic: str = "history") -> list[str]:
    try:
        return (
            (user_state_path("psmp") / topic).read_text(encoding="utf-8", errors="replace").splitlines()[-MOST_LINES:]
        )
    except OSError:
        return []


def remember(line: str, topic: str = "history") -> None:
    with suppress(OSError), (user_state_path("psmp", ensure_exists=True) / topic).open("a", encoding="utf-8") as file:
        file.write(line + "\n")
