"""Independent checks: of a formula against the definitions, and of a claim against a formula."""
