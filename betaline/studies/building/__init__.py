"""A frame building: its description, its blast scenarios and its pushover."""
