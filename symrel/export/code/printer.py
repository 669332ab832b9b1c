"""What the printers of all languages share: names, operator precedence, common subexpressions and helpers."""

import math
import re
import textwrap
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from importlib import resources
from typing import ClassVar, NamedTuple

from symrel.algebra.chain_values import Wiring
from symrel.algebra.circuit import Circuit
from symrel.algebra.names import fresh_letter, identifiers
from symrel.algebra.special import BY_OP, MathFunction
from symrel.errors import ModelError, TooLargeError
from symrel.export.text import batches
from symrel.kernel.instructions import CHAINS, LOOPS, Instruction, Kernel
from symrel.kernel.routine import Check, Routine

_LARGEST_TABLE = 2_000_000
_LARGEST_CHAIN = 1_000  # The helpers hold a chain as a whole matrix.
_LONGEST_UNNAMED = 70
_LONGEST_STEM = 40  # This much of a function's name goes into those of its parts; MATLAB reads 63 characters.
_NUMBERS_PER_LINE, _COMMENT_COLUMNS = 14, 96
_NEGATIVE_NUMBER, _SUM, _PRODUCT, _ATOM = range(4)  # These are the precedences, from the lowest up.
_PRECEDENCE = {"add": _SUM, "sub": _SUM, "mul": _PRODUCT, "div": _PRODUCT}


class Snippet(NamedTuple):
    """The source text of a value, and the precedence of its outermost operator."""

    text: str
    precedence: int = _ATOM

    def operand(self, precedence: int = _ATOM) -> str:
        """The text, in brackets if an operator of that precedence would tear it apart."""
        return self.text if self.precedence >= precedence else f"({self.text})"


class Printer(ABC):
    """Writes one routine in one language. A subclass sets the attributes, and writes the abstract methods.

    Attributes:
        NAMES: What users call the language.
        SUFFIX: That of its files, if it has any.
        RESERVED: The words that can name neither the function nor a parameter.
        CALLED: Further words that cannot name the function, since it would hide them from the helpers.
        INFIX: The four operators of arithmetic.
        CALLS: A template for "pow", for "choose", and for each function that the language spells in a way of
            its own. In a template, {0} is the first argument, and {b0} the same in brackets if it needs them.
        HELPERS: The source text of each function symrel_NAME, by NAME.
        ASSIGNMENT: The template of a statement that gives a value a name.
        WHOLE: The template of the test that a value is a whole number.
        SPREADSHEET: Whether the language computes as spreadsheets do; see `Builder`.
    """

    NAMES: ClassVar[tuple[str, ...]]
    SUFFIX: ClassVar[str] = ""
    RESERVED: ClassVar[Container[str]]
    CALLED: ClassVar[Container[str]] = ()
    INFIX: ClassVar[Mapping[str, str]] = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
    CALLS: ClassVar[Mapping[str, str]]
    HELPERS: ClassVar[Mapping[str, str]] = {}
    ASSIGNMENT: ClassVar[str] = "{} = {}"
    INFINITY: ClassVar[str]
    NAN: ClassVar[str]
    NOT_EQUAL: ClassVar[str] = "!="
    WHOLE: ClassVar[str] = "floor({0}) == {0}"
    SPREADSHEET: ClassVar[bool] = False

    def __init__(self, routine: Routine, name: str) -> None:
        is_identifier = isinstance(name, str) and identifiers([name], self.RESERVED)[name] == name
        if not is_identifier or name in self.CALLED:
            raise ModelError(
                f"{name!r} cannot name a function in this language; use letters, digits and _, "
                "and no word that the language has a use for"
            )
        self.routine, self.name = routine, name
        self.identifiers = self.spell(routine.parameters)
        self.arguments = list(self.identifiers.values())
        self._letter = fresh_letter("vwu", [*self.arguments, name])
        outermost = [routine.kernel, *(check.kernel for check in routine.checks)]
        steps = [step for outer in outermost for kernel in outer.nested() for step in kernel.instructions]
        # An inner loop comes before the one that holds it.
        self.bodies: list[Kernel] = [data for op, _, data in steps if op in LOOPS]
        self.circuits: list[Circuit] = list(dict.fromkeys(data for op, _, data in steps if op == "sweep"))
        if sum(map(len, self.circuits)) > _LARGEST_TABLE:
            raise TooLargeError(f"source code is limited to {_LARGEST_TABLE:,} diagram nodes; use lambdify()")
        self.wirings: list[Wiring] = list(dict.fromkeys(data for op, _, data in steps if op in CHAINS))
        if any(wiring.size > _LARGEST_CHAIN for wiring in self.wirings):
            raise TooLargeError(
                f"source code is limited to chains of {_LARGEST_CHAIN:,} states; use lambdify()"
            )

    @abstractmethod
    def source(self) -> str:
        """The whole text."""

    @abstractmethod
    def loop(self, op: str, body: str, args: list[str]) -> str:
        """A call that runs one of LOOPS over the function named `body`."""

    @abstractmethod
    def sweep(self, table: str, weights: list[str]) -> str:
        """A call that evaluates the decision diagram whose table has that name."""

    @abstractmethod
    def chain(self, op: str, table: str, values: list[str]) -> str:
        """A call that runs one of CHAINS on the Markov chain whose table has that name."""

    @classmethod
    def spell(cls, parameters: Iterable[str]) -> dict[str, str]:
        """The identifier of each parameter."""
        return identifiers(parameters, cls.RESERVED)

    def call(self, function: MathFunction, args: list[str]) -> str | None:
        """A call of a function that has no template in CALLS; None if the language lacks it."""
        if function.op in self.HELPERS:
            return f"symrel_{function.op}({', '.join(args)})"
        return f"{function.op}({', '.join(args)})" if function.standard else None

    def lacking(self, what: str) -> ModelError:
        return ModelError(f"{self.NAMES[0]} code lacks {what}; use lambdify(), or another language")

    def helpers_of(self, code: str) -> dict[str, str]:
        """The helpers that the code calls."""
        called = set(re.findall(r"\bsymrel_(\w+)", code))
        return {name: text for name, text in self.HELPERS.items() if name in called}

    def part_name(self, part: Circuit | Wiring | Kernel) -> str:
        """The name of a diagram's or a chain's table, or of the function that a loop repeats."""
        if isinstance(part, Circuit):
            name = f"{self.name[:_LONGEST_STEM]}_table{self.circuits.index(part) + 1}"
        elif isinstance(part, Wiring):
            name = f"{self.name[:_LONGEST_STEM]}_chain{self.wirings.index(part) + 1}"
        else:
            name = f"{self.name[:_LONGEST_STEM]}_body{self.bodies.index(part) + 1}"
        while name in self.arguments:
            name += "_"
        return name

    def header(self) -> list[str]:
        lines = self.routine.header(self.identifiers)
        wrapper = textwrap.TextWrapper(_COMMENT_COLUMNS, subsequent_indent="    ")
        return [part for line in lines for part in wrapper.wrap(line) or [""]]

    def number(self, value: float) -> str:
        if math.isinf(value):
            return self.INFINITY if value > 0 else f"-{self.INFINITY}"
        return self.NAN if math.isnan(value) else repr(value)

    def statements(self, kernel: Kernel, inputs: Sequence[str], share: bool = True) -> tuple[list[str], str]:
        """The assignments and the result. With `share`, a value that is long or used twice gets a name."""
        uses = Counter(arg for instruction in kernel.instructions for arg in instruction.args)
        snippets: list[Snippet] = []
        assignments: list[str] = []
        for index, instruction in enumerate(kernel.instructions):
            snippet = self.snippet(instruction, [snippets[arg] for arg in instruction.args], inputs)
            is_long = len(snippet.text) > _LONGEST_UNNAMED
            if share and instruction.args and (uses[index] > 1 or (uses[index] and is_long)):
                name = f"{self._letter}{len(assignments) + 1}"
                assignments.append(self.ASSIGNMENT.format(name, snippet.text))
                snippet = Snippet(name)
            snippets.append(snippet)
        return assignments, snippets[-1].text

    def snippet(self, instruction: Instruction, args: list[Snippet], inputs: Sequence[str]) -> Snippet:
        """One instruction as text. A right operand keeps its brackets, since rounding is not associative."""
        op, _, data = instruction
        if op == "input":
            return Snippet(inputs[data])
        if op == "number":
            text = self.number(data)
            return Snippet(text, _NEGATIVE_NUMBER if text.startswith("-") else _ATOM)
        if op == "neg":
            return Snippet(f"-{args[0].operand()}", _SUM)
        if op in _PRECEDENCE:
            level = _PRECEDENCE[op]
            return Snippet(args[0].operand(level) + self.INFIX[op] + args[1].operand(level + 1), level)
        texts = [arg.text for arg in args]
        if op == "sweep":
            return Snippet(self.sweep(self.part_name(data), texts))
        if op in CHAINS:
            return Snippet(self.chain(op, self.part_name(data), texts))
        if op in LOOPS:
            return Snippet(self.loop(op, self.part_name(data), texts))
        if op in self.CALLS:
            return Snippet(self.CALLS[op].format(*texts, b0=args[0].operand(), b1=args[-1].operand()))
        if (call := self.call(BY_OP[op], texts)) is None:
            raise self.lacking(BY_OP[op].title or f"the function {op}")
        return Snippet(call)

    def tests(self, check: Check) -> list[str]:
        """The comparisons that must all be true."""
        _, value = self.statements(check.kernel, self.arguments, share=False)
        found = [
            f"{value} {sign.replace('!=', self.NOT_EQUAL)} {self.number(float(bound))}"
            for sign, bound in check.comparisons()
        ]
        return [*found, self.WHOLE.format(value)] if check.range.whole else found


def read_helpers(package: str, suffix: str) -> dict[str, str]:
    """The text of the files in a language's folder that have this suffix, by name."""
    files = {file.name: file for file in resources.files(package).iterdir() if file.name.endswith(suffix)}
    return {name.removesuffix(suffix): files[name].read_text("utf-8").rstrip() for name in sorted(files)}


def read_reserved(package: str, helpers: Iterable[str]) -> frozenset[str]:
    """The words of reserved.txt in a language's folder, and the names of all functions and helpers."""
    text = re.sub("#.*", "", resources.files(package).joinpath("reserved.txt").read_text("utf-8"))
    return frozenset([*text.split(), *BY_OP, *(f"symrel_{name}" for name in helpers)])


def body_inputs(body: Kernel) -> list[str]:
    """Names for the arguments of a loop's body: its variable, and then the values that it captures."""
    last = max((data for op, _, data in body.instructions if op == "input"), default=0)
    return [f"x{index}" for index in range(last + 1)]


def in_lines(numbers: Iterable[object], indent: str = "    ", end: str = "") -> str:
    """A long list of numbers on several lines. `end` continues a line, in a language that needs that."""
    lines = (indent + ", ".join(batch) for batch in batches(list(map(str, numbers)), _NUMBERS_PER_LINE))
    return f",{end}\n".join(lines)
