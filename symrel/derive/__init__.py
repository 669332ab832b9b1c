"""The derivations: one file for each family of quantities, over a written and a numeric domain."""
