"""Work on written formulas: derivatives, expansions, signs and roots. It knows nothing of reliability."""
