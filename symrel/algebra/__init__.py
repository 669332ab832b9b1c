"""Names, numbers, formula text, and programs: ordered definitions with a result."""
