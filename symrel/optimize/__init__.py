"""Choosing which components to duplicate."""
