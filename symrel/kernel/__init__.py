"""Straight-line floating-point code that keeps its digits, and the ways to run it."""
