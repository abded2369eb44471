"""What a request says about its quantities: units, expressions and distributions."""
