"""The executive as a node: its topics, services, action and parameters."""
