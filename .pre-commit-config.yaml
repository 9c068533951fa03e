# The hooks go through the Makefile, so that a commit is checked by the same tools as CI.
repos:
  - repo: local
    hooks:
      - id: format
        name: Format with ruff
        entry: make format
        language: system
        types: [python]
        pass_filenames: false
      - id: lint
        name: Check with ruff, mypy and import-linter
        entry: make lint
        language: system
        types_or: [python, toml]
        pass_filenames: false
