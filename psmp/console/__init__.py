"""The command language: its table of commands, its parser and the workspace that they act on."""
