"""One file a data format: from the bytes of an engineer's file to a dataset."""
