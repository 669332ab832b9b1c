"""Readers: one file for each format, each from text to a System."""
