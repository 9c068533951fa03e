"""Files in and out: decoding, TOML, paths into data, safe writes and the data folder."""
