"""Writing a kernel with ordinary arithmetic. Equal parts are shared, and constants are folded."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np

from symrel.algebra.circuit import Circuit
from symrel.kernel.exactness import exact_grid
from symrel.kernel.instructions import Instruction, Kernel, operation
from symrel.kernel.sweeps import sweep

_EXACT: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
}
_EXACT_BITS = 256
_ROUNDING = 1.5e-15
_TOLERANCE = 1e-10
_NO_LOOPS: frozenset[KernelValue] = frozenset()


def _to_float(number: Fraction | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


class KernelValue:
    """A number that the kernel will compute. `constant` is a Fraction while it is known exactly."""

    __slots__ = ("args", "builder", "constant", "data", "loops", "op")

    def __init__(
        self, builder: Builder, op: str, args: tuple[KernelValue, ...] = (), data: Any = None
    ) -> None:
        self.builder, self.op, self.args, self.data = builder, op, args, data
        self.constant: Fraction | float | None = data if op == "number" else None
        self.loops = _NO_LOOPS  # the loop variables that it depends on
        for arg in args:
            if arg.loops:
                self.loops |= arg.loops

    def is_exactly(self, number: int) -> bool:
        return isinstance(self.constant, Fraction) and self.constant == number

    def __add__(self, other: Any) -> KernelValue:
        return self.builder.call("add", self, other)

    def __radd__(self, other: Any) -> KernelValue:
        return self.builder.call("add", other, self)

    def __sub__(self, other: Any) -> KernelValue:
        return self.builder.call("sub", self, other)

    def __rsub__(self, other: Any) -> KernelValue:
        return self.builder.call("sub", other, self)

    def __mul__(self, other: Any) -> KernelValue:
        return self.builder.call("mul", self, other)

    def __rmul__(self, other: Any) -> KernelValue:
        return self.builder.call("mul", other, self)

    def __truediv__(self, other: Any) -> KernelValue:
        return self.builder.call("div", self, other)

    def __rtruediv__(self, other: Any) -> KernelValue:
        return self.builder.call("div", other, self)

    def __pow__(self, other: Any) -> KernelValue:
        return self.builder.call("pow", self, other)

    def __neg__(self) -> KernelValue:
        return self.builder.call("neg", self)

    def __abs__(self) -> KernelValue:
        return self.builder.call("abs", self)

    def apply(self, function: str) -> KernelValue:
        """A function of one argument, applied to this value."""
        return self.builder.call(function, self)


class Builder:
    """`unrolled` is the largest circuit that is written out as arithmetic.

    `alone` is for exported code, which cannot fall back on exact arithmetic. `snapping` is for
    spreadsheets, which round a small difference to zero, so that no sum can be compensated.
    """

    def __init__(self, unrolled: int = 150, alone: bool = False, snapping: bool = False) -> None:
        self.unrolled, self.alone, self.snapping = unrolled, alone, snapping
        self._values: dict[Any, KernelValue] = {}
        self._least = 2.3e-308 if snapping else 1e-318  # spreadsheets have no subnormal numbers
        self.never_negative: frozenset[object] = frozenset()  # expressions, by the conditions
        self._cancellations = 0
        self._nudging = False
        self._chooses_infinity = False

    def _intern(self, op: str, args: tuple[KernelValue, ...] = (), data: Any = None) -> KernelValue:
        key = op, args, data
        if (value := self._values.get(key)) is None:
            value = self._values[key] = KernelValue(self, op, args, data)
        return value

    def number(self, number: Any) -> KernelValue:
        if isinstance(number, KernelValue):
            return number
        if isinstance(number, int):
            number = Fraction(number)
        key = number.as_integer_ratio() if isinstance(number, Fraction) else repr(number := float(number))
        if (value := self._values.get(key)) is None:
            value = self._values[key] = KernelValue(self, "number", (), number)
        return value

    def input(self, position: int) -> KernelValue:
        return self._intern("input", data=position)

    def call(self, op: str, *operands: Any) -> KernelValue:
        args = tuple(map(self.number, operands))
        if (simpler := self._identity(op, args)) is not None:
            return simpler
        constants = [arg.constant for arg in args if arg.constant is not None]
        if len(constants) < len(args):
            return self._intern(op, args)
        if (exact := _exactly(op, constants)) is not None:
            return self.number(exact)
        with np.errstate(all="ignore"):
            return self.number(operation(op)(*map(_to_float, constants)))

    def _identity(self, op: str, args: tuple[KernelValue, ...]) -> KernelValue | None:
        a, b = args[0], args[-1]
        if op == "mul" and (a.is_exactly(0) or b.is_exactly(1)):
            return a
        if op == "mul" and (b.is_exactly(0) or a.is_exactly(1)):
            return b
        if op == "mul" and (a.is_exactly(-1) or b.is_exactly(-1)):
            return -(b if a.is_exactly(-1) else a)
        if (op in ("add", "sub") and b.is_exactly(0)) or (op in ("div", "pow") and b.is_exactly(1)):
            return a
        if op in ("add", "sub") and a.is_exactly(0):
            return b if op == "add" else -b
        if (op == "pow" and b.is_exactly(0)) or (op == "exp" and a.is_exactly(0)):
            return self.number(1)
        if (op == "sub" and a is b) or (op == "expm1" and a.is_exactly(0)):
            return self.number(0)
        if op == "add" and b.op == "neg":
            return a - b.args[0]
        if op == "neg" and a.op == "neg":
            return a.args[0]
        return a if op in ("min", "max") and a is b else None

    def choose(self, a: Any, b: Any, if_less: Any, otherwise: Any) -> KernelValue:
        a, b, x, y = map(self.number, (a, b, if_less, otherwise))
        if a.constant is not None and b.constant is not None:
            return x if a.constant < b.constant else y
        if math.inf in (x.constant, y.constant):
            self._chooses_infinity = True
        return x if x is y else self._intern("choose", (a, b, x, y))

    def total(self, values: Iterable[KernelValue]) -> KernelValue:
        return sum(values, self.number(0))

    def extreme(self, op: str, values: Iterable[KernelValue]) -> KernelValue:
        """The "min" or the "max" of one or more values."""
        return reduce(partial(self.call, op), values)

    def sweep(self, circuit: Circuit, weights: Sequence[KernelValue]) -> KernelValue:
        constants = [weight.constant for weight in weights if weight.constant is not None]
        if len(circuit) <= (min(self.unrolled, 60) if len(constants) == len(weights) else self.unrolled):
            return circuit.fold(weights, self.number, lambda a, x, b, y: a * x + b * y)
        if len(constants) < len(weights):
            return self._intern("sweep", tuple(weights), circuit)
        floats = tuple(map(_to_float, constants))
        if floats not in circuit.results:
            circuit.results.clear()  # a ranking asks for the same value once for each component
            with np.errstate(all="ignore"):
                circuit.results[floats] = float(sweep(circuit, *floats))
        return self.number(circuit.results[floats])

    def loop(self, op: str, body: Callable[[KernelValue], KernelValue], *limits: Any) -> KernelValue:
        """An "integrate", "root" or "series" over the variable that `body` takes."""
        variable = KernelValue(self, "variable")
        variable.loops = frozenset([variable])
        captured: list[KernelValue] = []
        kernel = _schedule(body(variable), variable, captured)
        return KernelValue(self, op, (*map(self.number, limits), *captured), kernel)

    def may_cancel(self, value: KernelValue, size: KernelValue) -> KernelValue:
        """Mark a value as the sum of terms, of this total size, that may have cancelled."""
        if isinstance(value.constant, Fraction):
            return value
        self._cancellations += 1
        if not self._nudging:
            return value
        # Unequal nudges, so that two of them do not cancel in their turn.
        nudged = value + size * (_ROUNDING * (1 + self._cancellations * 0.618034 % 1))
        exact = exact_grid(value) if self.alone else None
        if exact is None:
            return nudged
        grid, inputs = exact
        off_grid = self.total(self.choose(1, abs(x), 1, x * grid - (x * grid).apply("floor")) for x in inputs)
        return self.choose(0, off_grid, nudged, value)

    def finite(self, value: KernelValue) -> KernelValue:
        """NaN for a value that can be infinite only by overflow. Spreadsheets see to that themselves."""
        if self.snapping or isinstance(value.constant, Fraction):
            return value
        return self.choose(abs(value), math.inf, value, math.nan)

    def ratio(self, above: KernelValue, below: KernelValue) -> KernelValue:
        """A quotient that is NaN, not wrong, where a side has underflowed."""
        if above.is_exactly(0) or (
            isinstance(above.constant, Fraction) and isinstance(below.constant, Fraction)
        ):
            return above if above.is_exactly(0) else above / below
        least = self.choose(abs(above), 1e-300, self.choose(0, abs(above), 1e-4, 1e-15), 1e-300)
        return self.choose(abs(below), least, math.nan, above / below)

    def kernel(self, build: Callable[[Builder], KernelValue]) -> Kernel:
        """The kernel of a computation, which gives NaN where cancellation has cost it its digits.

        If any value is in doubt, all that depends on it is computed again with that value nudged by its
        possible rounding error. The result counts only if it barely moves.
        """
        result = build(self)
        self._nudging = True
        again = build(self) if self._cancellations else result
        if again is result:
            return schedule(result)
        lost = self.number(math.nan)
        if self._chooses_infinity and not self.snapping:  # Two infinities agree, but their difference is NaN.
            largest = sys.float_info.max
            lost = self.choose(largest, result, self.choose(largest, again, result, lost), lost)
        allowed = _TOLERANCE * abs(result) + self._least
        return schedule(self.choose(abs(again - result), allowed, result, lost))


def _exactly(op: str, constants: list[Any]) -> Fraction | None:
    if not all(isinstance(constant, Fraction) for constant in constants):
        return None
    # One step is always exact, so that 1 - 0.999... keeps its digits however many there are.
    bits = min(max(c.numerator.bit_length(), c.denominator.bit_length()) for c in constants)
    most = max(max(c.numerator.bit_length(), c.denominator.bit_length()) for c in constants)
    a, b = constants[0], constants[-1]
    if most > _EXACT_BITS and not (op in ("add", "sub", "neg") and bits < 8):
        return None
    if op == "div" and b:
        return Fraction(a / b)
    if op == "pow" and a and b.denominator == 1 and abs(b) * most <= 2 * _EXACT_BITS:
        return Fraction(a**b)
    return _EXACT[op](*constants) if op in _EXACT else None


def schedule(result: KernelValue) -> Kernel:
    return _schedule(result, None, [])


def _schedule(result: KernelValue, variable: KernelValue | None, captured: list[KernelValue]) -> Kernel:
    """The instructions for a result. In a loop, what does not vary becomes an input, listed in `captured`."""
    position: dict[KernelValue, int] = {}
    instructions: list[Instruction] = []
    stack = [result]
    while stack:
        value = stack[-1]
        if value in position:
            stack.pop()
            continue
        if value.constant is not None:
            instruction = Instruction("number", data=_to_float(value.constant))
        elif value is variable:
            instruction = Instruction("input", data=0)
        elif variable and variable not in value.loops:
            captured.append(value)
            instruction = Instruction("input", data=len(captured))
        elif waiting := [arg for arg in value.args if arg not in position]:
            stack.extend(reversed(waiting))
            continue
        else:
            instruction = Instruction(value.op, tuple(position[arg] for arg in value.args), value.data)
        position[value] = len(instructions)
        instructions.append(instruction)
    return Kernel(tuple(instructions))
