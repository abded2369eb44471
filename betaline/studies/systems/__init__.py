"""The pieces of the kind `system`."""
