"""Text to a checked chain."""
