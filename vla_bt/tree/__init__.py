"""A checked chain to a py_trees tree."""
