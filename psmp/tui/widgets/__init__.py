"""The widgets that the tabs and dialogs are built from. None of them knows the app or runs a command."""
