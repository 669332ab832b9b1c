"""The verifier's own Markov chains. Every component keeps its name in a state, so nothing is lumped."""
