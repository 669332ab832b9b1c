"""Dynamic fault trees: each independent dynamic part becomes one component, with a law of its own."""
