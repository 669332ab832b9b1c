"""A program as text, LaTeX or source code."""
