"""One file a reliability method. Each sees only g(u) on arrays."""
