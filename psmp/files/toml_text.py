from psmp.files.toml.editing import edit_text as edit_text  # ALIAS
from psmp.files.toml.lines import find_lines as find_lines  # ALIAS
