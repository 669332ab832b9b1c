"""The sign of a difference by exact means: Bernstein coefficients, and the isolation of real roots."""

import math
from contextlib import suppress

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Sampler
from symrel.algebra.identity import prove_equal
from symrel.algebra.names import parameter_order
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.special import Sweep
from symrel.calculus.bernstein import Bounds
from symrel.calculus.definitions import Definitions
from symrel.calculus.isolating import Isolator
from symrel.calculus.rational import Poly, Ratio, RationalFunctions
from symrel.calculus.real_roots import RealRoot, sign_changes
from symrel.calculus.signs import Signs
from symrel.comparisons.result import BY_SIGN, Finding
from symrel.derivation import Derivation
from symrel.errors import ModelError, TooLargeError
from symrel.export.text import expression_text

_MOST_HALVINGS, _POINTS = 400, 12
_MOST_TERMS_FOR_NAMES = 2_000
_BY_COEFFICIENTS = "each factor of the difference keeps its sign, as its Bernstein coefficients show"
_NUDGE = sympy.Rational(1, 10**60)


def prove(difference: Derivation) -> Finding | None:
    """None where no proof was found."""
    program, conditions = difference.program, difference.written_conditions
    if prove_equal(program, Program((), sympy.S.Zero), conditions):
        return Finding("=", "proof", "the difference reduces to zero")
    if program.has(sympy.Integral, Implicit, sympy.nan):
        return None
    field, definitions = RationalFunctions(), Definitions(difference.names)
    ratio = _as_ratio(definitions.as_it_stands(definitions.add(program)), field)
    if not ratio:
        return Finding("=", "proof", "the difference reduces to zero")
    signs = Signs(field, conditions, definitions)
    if (sign := signs.of(ratio)) is not None:
        return Finding(BY_SIGN[sign], "proof", _BY_COEFFICIENTS)
    sign, doubtful = signs.split(ratio)
    positions = {position for factor in doubtful for position in field.positions_in(factor)}
    has_a_pole = any((ratio.bottom % factor).is_zero() for factor in doubtful)
    if len(positions) == 1 and not has_a_pole:
        return _by_roots(signs, sign, doubtful, positions.pop())
    sign = signs.of(ratio, _MOST_HALVINGS)
    return None if sign is None else Finding(BY_SIGN[sign], "proof", _BY_COEFFICIENTS)


def deciding_parameters(difference: Derivation) -> tuple[str, ...]:
    """Those of the factors that may change their sign; none if the difference is too long to factor."""
    field, definitions = RationalFunctions(most_terms=_MOST_TERMS_FOR_NAMES), Definitions(difference.names)
    whole = definitions.written_out(definitions.add(difference.program))
    if whole is None or whole.has(sympy.nan):
        return ()
    with suppress(TooLargeError):
        _, doubtful = Signs(field, difference.written_conditions, definitions).split(field.of(whole))
        atoms = (field.atoms[position] for factor in doubtful for position in field.positions_in(factor))
        return parameter_order(symbol.name for atom in atoms for symbol in atom.free_symbols)
    return ()


def _as_ratio(program: Program, field: RationalFunctions) -> Ratio:
    field.share_units(program.expressions())
    for symbol, value in (*program.definitions, (None, program.result)):
        for sweep in value.atoms(Sweep):
            weights = list(map(field.of, sweep.args[1:]))
            field.define(
                sweep, sweep.args[0].circuit.fold(weights, field.number, lambda a, x, b, y: a * x + b * y)
            )
        field.define(symbol, field.of(value))
    return field.of(program.result)


def _by_roots(signs: Signs, sign: int, factors: list[Poly], position: int) -> Finding | None:
    """The factors are polynomials in one atom, and all the others together have this sign."""
    atom = signs.field.atoms[position]
    names = parameter_order(symbol.name for symbol in signs.definitions.symbols_in(atom))
    if not names:
        return None
    bounds = signs.bounds(atom)
    roots, digits = sign_changes(factors, position, bounds)
    detail = f"the roots of the difference, a polynomial in {expression_text(atom)}, were isolated exactly"
    if not roots:
        return Finding(BY_SIGN[sign * _sign_within(factors, position, bounds)], "proof", detail)
    if any(
        condition.range.whole and condition.expr.has(*atom.free_symbols) for condition in signs.conditions
    ):
        return None
    variable = sympy.Symbol(names[0])
    crossings = [_crossing(signs, variable, atom, root, digits) for root in roots]
    found = [crossing for crossing in crossings if crossing is not None]
    if len(found) < len(crossings):  # The conditions may rule some out, which only sampling can tell.
        return None
    found.sort(key=lambda x: x.xreplace(dict.fromkeys(x.free_symbols, sympy.S.One)).evalf(digits))
    return Finding("crosses", "proof", detail, variable.name, tuple(found))


def _sign_within(factors: list[Poly], position: int, bounds: Bounds) -> int:
    """The sign of a product that does not change it, from a point at which it is not 0."""
    (low, high), denominator = bounds, 1
    while True:
        denominator += 1
        step = fmpq(1, denominator)
        if low is None or high is None:
            place = step if low is None and high is None else (high - step if low is None else low + step)
        else:
            place = low + (high - low) * step
        if value := math.prod(factor.subs({position: place}).leading_coefficient() for factor in factors):
            return 1 if value > 0 else -1


def _crossing(signs: Signs, variable: Expr, atom: Expr, root: RealRoot, digits: int) -> Expr | None:
    """The variable at which the atom is at its root; None unless the conditions allow both sides of that."""
    isolator, level = Isolator(variable, signs), sympy.Dummy()
    solutions = isolator.solutions(atom, level)
    if not solutions or len(solutions) > 1:
        return None
    solution, sampler = solutions[0].value, Sampler(signs.definitions.parameters, signs.conditions)
    sides = [
        solution.xreplace({level: x})
        for x in (root.low - _NUDGE * abs(root.low), root.high + _NUDGE * abs(root.high))
    ]
    for _ in range(_POINTS):
        with suppress(ModelError):
            others = sampler.point()
            values = {sympy.Symbol(name): value for name, value in others.items()}
            if all(sampler.allows(others | {variable.name: safe.substitute(x, values)}) for x in sides):
                return solution.xreplace({level: root.value(digits)})
    return None
