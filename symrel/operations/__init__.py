"""Quantities that are made from other formulas: by arithmetic, a derivative, an approximation or a target."""
