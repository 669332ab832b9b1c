"""Dynamic fault trees, by the definitions of their gates. Nothing is dropped, and nothing counted."""
