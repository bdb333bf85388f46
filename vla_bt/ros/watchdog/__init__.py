"""The watchdog node, and the executive's link to it."""
