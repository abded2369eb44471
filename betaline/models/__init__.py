"""One file a model type: its inputs, its outputs and its limit state."""
