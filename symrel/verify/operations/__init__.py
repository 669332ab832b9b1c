"""The independent definitions of what can be done with a formula: arithmetic, derivatives, limits and roots."""
