"""One file a request kind: it splits the work into parts and merges their results."""
