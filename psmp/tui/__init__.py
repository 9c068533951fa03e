"""The full screen: widgets and keys. Whatever changes anything is a command of the console."""
