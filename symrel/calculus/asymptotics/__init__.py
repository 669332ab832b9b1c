"""How a formula behaves as a positive variable x falls to 0.

A formula becomes a short sum of *scales*, such as x^2, x^b log(1/x) or exp(-c/x), with exact coefficients and
a bound on the rest. These are truncated transseries; see J. van der Hoeven, "Transseries and Real
Differential Algebra", 2006. Unlike in SymPy's `series` and `limit`, every sign that the result relies on is
proved from the conditions, or else is raised as `Undecided`, so that the result can be given in cases.

scales.py orders the scales, sums.py does the arithmetic, functions.py expands each function, and
expanding.py walks through a formula.
"""
