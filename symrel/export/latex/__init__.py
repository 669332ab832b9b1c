"""LaTeX that needs amsmath alone and fits its column."""
