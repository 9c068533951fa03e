from psmp.files.toml.writing import inline as inline  # ALIAS
from psmp.files.toml.writing import write as write  # ALIAS
