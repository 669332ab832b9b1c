"""The source papers, derived through symrel's public API and held against what they print."""
