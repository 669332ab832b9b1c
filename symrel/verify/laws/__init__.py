"""The verifier's own definition of each law, one to a file. None shares code with `symrel.laws`."""
