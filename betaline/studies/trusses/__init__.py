"""The pieces of the kind `truss_fire`."""
