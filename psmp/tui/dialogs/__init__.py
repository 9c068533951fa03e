"""The dialogs that open over the screen: questions, the form of DATAIN, and the help."""
