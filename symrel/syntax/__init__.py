"""The grammars of formula text, LaTeX and structure text, and the reader of the values that users give."""
