"""A function file for GNU Octave and MATLAB."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from symrel.algebra.circuit import Circuit
from symrel.export.code.printer import Printer, input_count, rows
from symrel.kernel.instructions import ELEMENTARY, LOOPS, Instruction, Kernel

_SAME_NAME = (*ELEMENTARY, "asin", "acos", "atan", "erf", "erfc", "gamma", "abs", "floor")
_WORDS = """break case catch classdef continue do else elseif end end_try_catch end_unwind_protect endfor
endfunction endif endparfor endswitch endwhile endspmd endarguments endclassdef endenumeration endevents
endmethods endproperties for function global if otherwise parfor persistent return spmd switch try until
unwind_protect unwind_protect_cleanup while arguments enumeration events methods properties varargin varargout
nargin nargout result Inf NaN double zeros size all error reshape isreal isfinite gammaln arrayfun symrel_pick
symrel_sweep symrel_integrate symrel_root symrel_series symrel_each symrel_ndtri symrel_gammainc"""
_HELPERS = {
    "choose": """\
function r = symrel_pick(test, x, y)
  z = zeros(size(test + x + y));
  test = test | z; x = x + z; r = y + z;
  r(test) = x(test);
end""",
    "ndtri": """\
function x = symrel_ndtri(p)
  % erfcinv is rough far out in the tail, so Newton's method polishes it.
  q = min(p, 1 - p);
  x = -sqrt(-2 * log(2 * q));
  for i = 1:12
    tail = erfc(-x / sqrt(2)) / 2;
    x = x - log(tail ./ q) .* tail ./ (exp(-x .^ 2 / 2) / sqrt(2 * pi));
  end
  x(q < 1e-310) = -Inf;
  x(p > 0.5) = -x(p > 0.5);
end""",
    "gammainc": """\
function r = symrel_gammainc(a, x, upper)
  % A series below a + 1, a continued fraction above. Octave's own gammainc loses the lower tail.
  z = zeros(size(a + x)); a = a + z; x = x + z;
  r = NaN + z;
  valid = a >= 1e-3 & a <= 1e4;
  low = valid & x < a + 1; high = valid & x >= a + 1;
  x(x > 1e300) = 1e300;
  front = exp(a .* log(x) - x - gammaln(a));
  s = a(low); y = x(low); term = 1 ./ s; total = term; n = 0;
  while any(term > 1e-17 * total)
    n = n + 1; term = term .* y ./ (s + n); total = total + term;
  end
  r(low) = front(low) .* total;
  s = a(high); y = x(high); rest = 0;
  for n = 150 + floor(3 * sqrt(max(s(:)))):-1:1
    rest = n * (s - n) ./ (y + 2 * n + 1 - s + rest);
  end
  r(high) = front(high) ./ (y + 1 - s + rest);
  if upper, r(low) = 1 - r(low); else, r(high) = 1 - r(high); end
end""",
    "sweep": """\
function r = symrel_sweep(table, weights)
  [leaves, layers, first, second] = table{:};
  z = 0;
  for i = 1:numel(weights), z = zeros(size(z + weights{i})); end
  cells = [leaves(:) + z(:).'; zeros(numel(first), numel(z))];
  done = 0;
  for layer = reshape(layers, 3, [])
    part = done + (1:layer(1));
    a = weights{layer(2) + 1} + z; b = weights{layer(3) + 1} + z;
    x = cells(first(part) + 1, :); y = cells(second(part) + 1, :);
    cells(numel(leaves) + part, :) = a(:).' .* x + b(:).' .* y;
    done = done + layer(1);
  end
  r = reshape(cells(end, :), size(z));
end""",
    "integrate": """\
function total = symrel_integrate(f, low, high, panels, varargin)
  % Adaptive Clenshaw-Curtis quadrature of a function that vanishes at both ends; NaN if it does not settle.
  rules = zeros(33, 2);
  for r = 1:2
    n = 32 / r; k = 0:n; j = (1:n / 2).';
    waves = (2 - (2 * j == n)) .* cos(2 * pi * j * k / n) ./ (4 * j .^ 2 - 1);
    rules(1:r:33, r) = (1 - sum(waves, 1)) .* (2 - (mod(k, n) == 0)) / n;
  end
  if ~(panels <= 2000), total = NaN; return; end
  half = (high - low) / ceil(panels) / 2;
  middle = low + half * (2 * (1:ceil(panels)).' - 1);
  total = 0;
  while ~isempty(middle)
    if half < 1e-13 || numel(middle) > 4000, total = NaN; return; end
    x = middle + half * cos(pi * (0:32) / 32);
    y = half * (f(x, varargin{:}) + 0 * x) * rules;
    again = abs(y(:, 1) - y(:, 2)) > 1e-12 * abs(total + sum(y(:, 1))) + 1e-320;
    total = total + sum(y(~again, 1));
    half = half / 2;
    middle = [middle(again) - half; middle(again) + half];
  end
  if ~(sum(abs(f([low, high], varargin{:}))) <= 1e-12 * abs(total) + 1e-320), total = NaN; end
end""",
    "root": """\
function high = symrel_root(f, low, high, varargin)
  % Where a falling function crosses zero, by bisection; NaN if it does not.
  if ~(f(low, varargin{:}) > 0 && f(high, varargin{:}) <= 0), high = NaN; return; end
  for i = 1:64
    middle = (low + high) / 2;
    y = f(middle, varargin{:});
    if isnan(y), high = NaN; return; elseif y > 0, low = middle; else, high = middle; end
  end
  % On a plateau rounding decides where the sign changes, so f must be seen to fall at every small step.
  near = f(high + 3e-12 * (-3:3), varargin{:});
  if ~all(near(1:6) > near(2:7)), high = NaN; end
end""",
    "series": """\
function total = symrel_series(f, first, last, varargin)
  if last - first < 1e6, total = sum(f(first:last, varargin{:}) + 0 * (first:last)); else, total = NaN; end
end""",
    "each": """\
function r = symrel_each(loop, f, varargin)
  % Run a loop once for each element of its arguments.
  z = 0;
  for i = 1:numel(varargin), z = zeros(size(z + varargin{i})); end
  for i = 1:numel(varargin), varargin{i} = varargin{i} + z; end
  r = arrayfun(@(varargin) loop(f, varargin{:}), varargin{:});
end""",
}
_NEEDS = {"min": "choose", "max": "choose", "gammaincc": "gammainc", **dict.fromkeys(LOOPS, "each")}


class OctavePrinter(Printer):
    RESERVED = frozenset([*_SAME_NAME, *_WORDS.split()])
    CALLED = frozenset(["any", "ceil", "isempty", "isnan", "max", "min", "mod", "numel", "pi", "sum"])
    INFIX: ClassVar = {"add": " + ", "sub": " - ", "mul": " .* ", "div": " ./ "}
    CALLS: ClassVar = {
        **{op: f"{op}({{0}})" for op in _SAME_NAME},
        "lgamma": "gammaln({0})",
        "pow": "({b0} .^ {b1})",
        "ndtri": "symrel_ndtri({0})",
        "gammainc": "symrel_gammainc({0}, {1}, 0)",
        "gammaincc": "symrel_gammainc({0}, {1}, 1)",
        "choose": "symrel_pick({0} < {1}, {2}, {3})",
        # Unlike the built-in min and max, these pass a NaN in the first argument on.
        "min": "symrel_pick({1} < {0}, {1}, {0})",
        "max": "symrel_pick({0} < {1}, {1}, {0})",
    }
    NOT_FINITE = ("Inf", "NaN")
    NOT_EQUAL = "~="
    WHOLE = "floor({0}) == {0}"

    def source(self) -> str:
        words = list(self.words.values())
        # Adding zeros of each argument's size gives a constant the shape of the arguments.
        shape = f" + zeros(size({' + '.join(words)}))" if words else ""
        parts = [self._function(self.name, words, self._opening(words), self.routine.kernel, shape)]
        for body in self.bodies:
            inputs = [f"x{index}" for index in range(input_count(body))]
            parts.append(self._function(self.part_name(body), inputs, [], body))
        parts += map(self._table, self.circuits)
        needed = self.ops | {_NEEDS.get(op, op) for op in self.ops}
        return "\n\n".join([*parts, *(text for op, text in _HELPERS.items() if op in needed)]) + "\n"

    def _opening(self, words: list[str]) -> list[str]:
        closing = "Works element by element. Gives NaN where double precision cannot reach the value."
        lines = [f"% {line}".rstrip() for line in [*self.header(), "", closing]]
        lines += [f"{word} = double({word});" for word in words]
        checks = [(f"isreal({word}) & isfinite({word})", f"{word} must be real and finite") for word in words]
        checks += [(" & ".join(f"({x})" for x in self.tests(c)), c.message) for c in self.routine.checks]
        for test, message in checks:
            quoted = message.replace("'", "''")
            lines.append(f"if ~all(reshape({test}, 1, [])), error('%s', '{quoted}'); end")
        return lines

    def _table(self, circuit: Circuit) -> str:
        wiring = (array.ravel().tolist() for array in (circuit.layers, circuit.first, circuit.second))
        arrays: list[Sequence[object]] = [list(map(float, circuit.leaves)), *wiring]
        cells = ", ".join(f"[ ...\n{rows(array, end=' ...')}]" for array in arrays)
        return f"function table = {self.part_name(circuit)}()\n  table = {{{cells}}};\nend"

    def compound(self, instruction: Instruction, args: list[str]) -> str:
        name = self.part_name(instruction.data)
        if instruction.op == "sweep":
            return (
                f"symrel_sweep({name}(), {{{', '.join(f'({arg})' if ' ' in arg else arg for arg in args)}}})"
            )
        return f"symrel_each(@symrel_{instruction.op}, @{name}, {', '.join(args)})"

    def _function(
        self, name: str, inputs: Sequence[str], opening: list[str], kernel: Kernel, shape: str = ""
    ) -> str:
        assignments, result = self.statements(kernel, inputs)
        lines = [
            *opening,
            *(f"{target} = {text};" for target, text in assignments),
            f"result = {result}{shape};",
        ]
        return "\n".join(
            [f"function result = {name}({', '.join(inputs)})", *(f"  {line}" for line in lines), "end"]
        )
