"""The independent definitions of the operations on a formula: arithmetic, derivatives, limits and roots."""
