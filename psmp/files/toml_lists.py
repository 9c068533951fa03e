from psmp.files.toml.lists import with_list as with_list  # ALIAS
