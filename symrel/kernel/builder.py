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

from symrel.algebra.chain_values import Wiring
from symrel.algebra.circuit import Circuit
from symrel.kernel.exactness import exact_grid
from symrel.kernel.graph import Node, has_pole, holds_infinity, schedule, to_float
from symrel.kernel.instructions import Kernel, operation
from symrel.kernel.sweeps import sweep

_EXACT_BITS = 256  # Longer fractions are rounded to doubles, so that folding constants stays fast.
_SHORT_BITS = 8
_LARGEST_EXACT_CIRCUIT = 60
_ROUNDING = 1.5e-15  # The error that a sum may have, as a share of the size of its terms.
_GOLDEN_RATIO = 0.618034  # The fractional parts of its multiples stay far from each other.
SMALLEST_NORMAL = 2.3e-308  # Smaller doubles have fewer digits, and a spreadsheet has none of them.
_SUBNORMAL_NOISE = 1e-318


def _operator(op: str, reflected: bool = False) -> Callable[[KernelValue, Any], KernelValue]:
    def method(self: KernelValue, other: Any) -> KernelValue:
        return self.builder.call(op, other, self) if reflected else self.builder.call(op, self, other)

    return method


class KernelValue(Node):
    """A number that the kernel will compute. Arithmetic on it adds steps to its builder."""

    __slots__ = ("builder",)

    def __init__(self, builder: Builder, op: str, args: tuple[Node, ...] = (), data: Any = None) -> None:
        super().__init__(op, args, data)
        self.builder = builder

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("sub"), _operator("sub", reflected=True)
    __mul__, __rmul__ = _operator("mul"), _operator("mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("div"), _operator("div", reflected=True)
    __pow__ = _operator("pow")

    def __neg__(self) -> KernelValue:
        return self.apply("neg")

    def __abs__(self) -> KernelValue:
        return self.apply("abs")

    def apply(self, function: str) -> KernelValue:
        """A function of one argument, applied to this value."""
        return self.builder.call(function, self)


class Builder:
    """Collects the steps of one kernel.

    Args:
        unrolled: The largest circuit that is written out as arithmetic.
        for_export: Whether the kernel is for exported code, which cannot fall back on exact arithmetic.
        for_spreadsheet: Whether it is for a spreadsheet. That rounds a small difference to zero, so that no
            sum can be compensated, and has neither infinity nor subnormal numbers.

    Attributes:
        never_negative: The expressions that the conditions of the formula keep from being negative.
        tolerance: A result that the nudges move by more than this share has lost its digits.
    """

    def __init__(self, unrolled: int = 150, for_export: bool = False, for_spreadsheet: bool = False) -> None:
        self.unrolled, self.for_export, self.for_spreadsheet = unrolled, for_export, for_spreadsheet
        self.never_negative: frozenset[object] = frozenset()
        self.tolerance = 1e-10
        self._values: dict[Any, KernelValue] = {}
        self._sums_in_doubt: list[tuple[KernelValue, KernelValue]] = []
        self._nudging = self._has_pole = False

    def _intern(self, op: str, args: tuple[KernelValue, ...] = (), data: Any = None) -> KernelValue:
        """The one value that stands for this step, however often it is asked for."""
        key = op, args, data
        if (value := self._values.get(key)) is None:
            value = self._values[key] = KernelValue(self, op, args, data)
        return value

    def number(self, number: Any) -> KernelValue:
        """A constant, which stays exact if it is an int or a Fraction. A KernelValue is returned as it is."""
        if isinstance(number, KernelValue):
            return number
        if isinstance(number, int):
            number = Fraction(number)
        # As a key, the text of a float tells 1.0 from the exact 1, and finds NaN again.
        key = number.as_integer_ratio() if isinstance(number, Fraction) else repr(number := float(number))
        if (value := self._values.get(key)) is None:
            value = self._values[key] = KernelValue(self, "number", (), number)
        return value

    def input(self, position: int) -> KernelValue:
        """The kernel's argument at this position."""
        return self._intern("input", data=position)

    def call(self, op: str, *operands: Any) -> KernelValue:
        """Arithmetic, or a function of the table in algebra/special.py, on values or plain numbers."""
        args = tuple(map(self.number, operands))
        if (simpler := self._identity(op, args)) is not None:
            return simpler
        constants = [arg.constant for arg in args if arg.constant is not None]
        if len(constants) < len(args):
            return self._intern(op, args)
        if (exact := _exactly(op, constants)) is not None:
            return self.number(exact)
        with np.errstate(all="ignore"):
            return self.number(operation(op)(*map(to_float, constants)))

    def _identity(self, op: str, args: tuple[KernelValue, ...]) -> KernelValue | None:
        """The result if it takes no step, as for x * 1 or x - x."""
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
            return self.call("sub", a, b.args[0])
        if op == "neg" and a.op == "neg":
            return self.number(a.args[0])
        return a if op in ("min", "max") and a is b else None

    def choose(self, a: Any, b: Any, if_less: Any, otherwise: Any) -> KernelValue:
        """`if_less` where a < b, and `otherwise` elsewhere, which includes where a or b is NaN."""
        a, b, x, y = map(self.number, (a, b, if_less, otherwise))
        if a.constant is not None and b.constant is not None:
            return x if a.constant < b.constant else y
        return x if x is y else self._intern("choose", (a, b, x, y))

    def total(self, values: Iterable[KernelValue]) -> KernelValue:
        return sum(values, self.number(0))

    def extreme(self, op: str, values: Iterable[KernelValue]) -> KernelValue:
        """The "min" or the "max" of one or more values."""
        return reduce(partial(self.call, op), values)

    def sweep(self, circuit: Circuit, weights: Sequence[KernelValue]) -> KernelValue:
        """The value of a decision diagram: as arithmetic if it is small, and otherwise as one step."""
        constants = [weight.constant for weight in weights if weight.constant is not None]
        all_known = len(constants) == len(weights)
        if len(circuit) <= (min(self.unrolled, _LARGEST_EXACT_CIRCUIT) if all_known else self.unrolled):
            return circuit.fold(weights, self.number, lambda a, x, b, y: a * x + b * y)
        if not all_known:
            return self._intern("sweep", tuple(weights), circuit)
        floats = tuple(map(to_float, constants))
        if floats not in circuit.results:
            circuit.results.clear()
            with np.errstate(all="ignore"):
                circuit.results[floats] = float(sweep(circuit, *floats))
        return self.number(circuit.results[floats])

    def chain(self, op: str, wiring: Wiring, values: Sequence[KernelValue]) -> KernelValue:
        """One of the instructions CHAINS. It is dear and may go unused, so constants are not folded."""
        return self._intern(op, tuple(values), wiring)

    def loop(self, op: str, body: Callable[[KernelValue], KernelValue], *limits: Any) -> KernelValue:
        """An "integrate", "root" or "series" over the variable that `body` takes; see runtime.py."""
        variable = KernelValue(self, "variable")
        captured: list[Node] = []
        kernel = schedule(body(variable), variable, captured)
        return KernelValue(self, op, (*map(self.number, limits), *captured), kernel)

    def may_cancel(self, value: KernelValue, size: KernelValue) -> KernelValue:
        """Mark a value as the sum of terms, of this total size, that may have cancelled; see `kernel`."""
        if isinstance(value.constant, Fraction):
            return value
        self._sums_in_doubt.append((value, size))
        if not self._nudging:
            return value
        if self._has_pole:  # An infinite nudge would turn a sum of minus infinity into NaN.
            size = self.call("min", size, sys.float_info.max)
        # The nudges are unequal, so that two of them do not cancel in their turn.
        nudged = value + size * (_ROUNDING * (1 + len(self._sums_in_doubt) * _GOLDEN_RATIO % 1))
        if not self.for_export or (exact := exact_grid(value)) is None:
            return nudged
        grid, positions = exact  # At multiples of 1/grid the sum is exact, and needs no nudge.
        inputs = map(self.input, positions)
        off_grid = self.total(self.choose(1, abs(x), 1, x * grid - (x * grid).apply("floor")) for x in inputs)
        return self.choose(0, off_grid, nudged, value)

    @property
    def has_guard(self) -> bool:
        """Whether some sum so far may have cancelled, so that `kernel` will repeat the computation."""
        return bool(self._sums_in_doubt)

    def finite(self, value: KernelValue) -> KernelValue:
        """NaN for a value that can be infinite only by overflow. Spreadsheets see to that themselves."""
        if self.for_spreadsheet or isinstance(value.constant, Fraction):
            return value
        return self.choose(abs(value), math.inf, value, math.nan)

    def ratio(self, above: KernelValue, below: KernelValue) -> KernelValue:
        """A quotient that is NaN, not wrong, where a side has underflowed.

        A numerator below 1e-300 has few digits left, or none, so its divisor must not magnify it much.
        """
        if below.is_exactly(0):
            return self.number(math.nan)
        if above.is_exactly(0) or all(isinstance(side.constant, Fraction) for side in (above, below)):
            return above if above.is_exactly(0) else above / below
        least = self.choose(abs(above), 1e-300, self.choose(0, abs(above), 1e-4, 1e-15), 1e-300)
        return self.choose(abs(below), least, math.nan, above / below)

    def kernel(self, build: Callable[[Builder], KernelValue]) -> Kernel:
        """The kernel of a computation, which gives NaN where cancellation has cost it its digits.

        If any sum is in doubt, all that depends on it is computed again with that sum nudged by its
        possible rounding error. The result counts only if it barely moves, or is the same infinity. The
        error of a sum is bounded by the size of its terms, as in N. J. Higham, "Accuracy and Stability of
        Numerical Algorithms", 2002, chapter 4.

        Args:
            build: Writes the computation with this builder. It may be called twice.
        """
        result = build(self)
        if not self._sums_in_doubt:
            return schedule(result)
        sums = list(self._sums_in_doubt)
        self._nudging, self._has_pole = True, has_pole(result) and not self.for_spreadsheet
        again = build(self)
        if again is result:
            return schedule(result)
        otherwise = self.number(math.nan)
        if self._has_pole or (holds_infinity(result) and not self.for_spreadsheet):
            otherwise = self._common_infinity(result, again)
        if self._has_pole:  # Rounding noise divided by zero is infinite too, where the truth may be 0/0.
            noisy = (self.choose(abs(x), size * _ROUNDING, 1, 0) for x, size in sums if not x.loops)
            otherwise = self.choose(0, self.total(noisy), math.nan, otherwise)
        allowed = self.tolerance * abs(result) + (
            SMALLEST_NORMAL if self.for_spreadsheet else _SUBNORMAL_NOISE
        )
        return schedule(self.choose(abs(again - result), allowed, result, otherwise))

    def _common_infinity(self, a: KernelValue, b: KernelValue) -> KernelValue:
        """The infinity that both values are, and NaN if there is none."""
        largest = sys.float_info.max
        negative = self.choose(a, -largest, self.choose(b, -largest, a, math.nan), math.nan)
        return self.choose(largest, a, self.choose(largest, b, a, math.nan), negative)


def _exactly(op: str, constants: list[Any]) -> Fraction | None:
    """The result as a fraction; None if it is none, or would be too long."""
    if not all(isinstance(constant, Fraction) for constant in constants):
        return None
    bits = [max(c.numerator.bit_length(), c.denominator.bit_length()) for c in constants]
    # A short number is always added exactly, so that 1 - 0.999... keeps its digits however many there are.
    if max(bits) > _EXACT_BITS and not (op in ("add", "sub", "neg") and min(bits) < _SHORT_BITS):
        return None
    a, b = constants[0], constants[-1]
    if op == "div" and b:
        return Fraction(a / b)
    if op == "pow" and a and b.denominator == 1 and abs(b) * max(bits) <= 2 * _EXACT_BITS:
        return Fraction(a**b)
    if op in ("min", "max"):
        return Fraction(min(a, b) if op == "min" else max(a, b))
    return getattr(operator, op)(*constants) if op in ("add", "sub", "mul", "neg", "abs") else None
