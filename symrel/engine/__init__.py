"""From a structure to decision diagrams, and from those to polynomials, derivatives and counts."""
