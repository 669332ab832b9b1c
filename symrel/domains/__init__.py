"""What a quantity is computed in: symbols, floats, scaled floats, or sums of terms."""
