from psmp.files.toml.parsing import loads as loads  # ALIAS
