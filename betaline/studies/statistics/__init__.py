"""The parts of the kind `moments`: three routes to four moments, and the indices from them."""
