"""The commands typed in earlier sittings, for both prompts."""

from platformdirs import user_state_path
from prompt_toolkit.history import FileHistory, History, InMemoryHistory


def command_history() -> History:
    try:
        path = user_state_path("psmp", ensure_exists=True) / "history"
        path.touch()
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)
