"""Reading and safely writing files of any kind: encodings, TOML, spreadsheets, paths into data, and the data folder."""
