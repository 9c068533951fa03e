"""How is a data file of any kind validated, changed, laid out for the editor and listed? All by its model's shapes."""
