"""Names, conditions, special functions, and programs: ordered definitions with a result."""
