"""The schema in words: the page at /docs, and docs/reference.md (`python -m service.reference`)."""
