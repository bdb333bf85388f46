"""The built-in robot as a node."""
