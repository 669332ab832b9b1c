"""A program as text, LaTeX, source code or a numeric function."""
