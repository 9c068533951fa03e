"""TOML text: parsing it, writing it, finding lines in it, and editing it without disturbing comments or layout.

Only `editing` and `lines` import tomlkit at once. It is slow to load, so import those two where they are needed.
"""
