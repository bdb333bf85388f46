"""The code of the shipped primitives. Each is named by the `python` key of its skill file."""
