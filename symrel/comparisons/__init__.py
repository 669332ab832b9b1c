"""Which of two formulas is the larger, and where that changes."""
