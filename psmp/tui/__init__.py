"""The full screen. It only shows the workspace: every change is made by a command of the console."""
