"""The views that fill the tabs. Each is imported and built when it is first shown, so that the screen starts fast."""
