"""Reading a claimed formula, judging it, and finding its typos. Start at checking.py.

Reading
    reading.py cuts pasted text into sides and definitions. plain_tokens.py and latex_tokens.py feed each to
    a grammar in syntax/, and vocabulary.py matches its names to the parameters. claim.py gives the tree its
    meaning, and printing.py writes it out again.
Judging
    judging.py compares the claim with the formula, at the points of reference.py and cases.py, and asks
    algebra/identity for a proof. printed.py judges a number instead of a formula.
Explaining
    repairing.py searches for the fewest edits that make the claim right. slips.py proposes the edits that
    edits.py and rows.py define. screening.py evaluates each with floats.py, and edit_search.py finds those
    that give the right value together. Failing that, unshared_terms.py lists the terms that differ.
"""
