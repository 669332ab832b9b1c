"""The quantities, one file for each or for a family. docs/architecture.md has the recipe for a new one."""
