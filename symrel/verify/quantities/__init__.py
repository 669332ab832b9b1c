"""The verifier's own definition of each quantity. None shares code with `symrel.quantities`."""
