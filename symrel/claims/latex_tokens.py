"""LaTeX as tokens: layout is dropped, and letters are joined into the names that the formula has."""

from __future__ import annotations

import re

from lark import Token

from symrel.algebra.names import GREEK
from symrel.algebra.special import FUNCTIONS
from symrel.claims.vocabulary import FONTS, Vocabulary, unmarked
from symrel.errors import ParseError

_END = r"(?![A-Za-z])"
_BRACED = r"\{(?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.)*\})*\})*\}"
_SIZE = rf"\\(?:left|right|middle|[bB]igg?[lrm]?){_END}"
_BREAK = r"\\\\\*?(?:\[[-0-9. ]+[a-z]{2}\])?|\$\$?|\\[][()]|\\(?:newline|cr)" + _END
LAYOUT = (
    rf"\s|[&~]|{_BREAK}|\\[,;:!> \n]|\{{\s*\}}|{_SIZE}\s*\."
    rf"|\\(?:q?quad|(?:display|text|script)style|(?:no)?limits|nonumber|notag|allowbreak|thinspace|rm|it){_END}"
    r"|\\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|alignat|alignedat|array|split|gather|gathered|multline"
    r"|eqnarray|displaymath|math)\*?\}"
    rf"|\\(?:label|tag|hspace|[hv]?phantom)\*?{_BRACED}"
)
_SKIPPED = re.compile(rf"(?:{LAYOUT}|{_SIZE})*+")
_GREEK = "|".join(sorted(set(GREEK.values()), key=lambda name: (-len(name), name)))
_LETTER = rf"\\(?:var)?(?:{_GREEK}){_END}|\\ell{_END}|[^\W\d_⁰¹²³⁴-⁹₀-₉]|∆"
_ACCENT = rf"\\(?:wide)?(?:tilde|hat|bar|overline){_END}\s*(?:{_BRACED}|{_LETTER})"
_UNIT = re.compile(rf"\\(?:{FONTS})\*?\s*{_BRACED}|{_ACCENT}|{_LETTER}")
_DIGITS = re.compile("[0-9₀-₉]+")
_SCRIPT = rf"\s*({_BRACED}|{_UNIT.pattern}|[0-9]+)"
_SUBSCRIPT = re.compile(rf"\s*_{_SCRIPT}")
_SUPERSCRIPT = re.compile(rf"\s*\^{_SCRIPT}")
_NUMBER = r"(?:[0-9]+(?:(?:\.|\{,\}COMMA)[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+(?![0-9]*\s*[_^]))?(?:\s*\\%)?"
_NUMBERS = {False: re.compile(_NUMBER.replace("COMMA", "|,")), True: re.compile(_NUMBER.replace("COMMA", ""))}
THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_DIFFERENTIAL = re.compile(rf"(\\(?:{FONTS})\s*\{{\s*d\s*\}}|d)\s*(?={_LETTER})")
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.|\*\*|.", re.DOTALL)
_RAISED = re.compile("⁻?[⁰¹²³⁴-⁹]+")
_TWO_ARGUMENTS = re.compile(r"\s*(?:\\[A-Za-z]+)?\((?:[^(),]|\([^()]*\))*(?:(?<![0-9]),|,(?![0-9]))")
_OPENING = re.compile(rf"(?:{_SUPERSCRIPT.pattern})?(?:{LAYOUT}|{_SIZE}|\{{)*+(?:[(\[]|\\\{{)")
_LISTS = ("min", "max", "binomial", "uppergamma", "lowergamma")
_SYNONYMS = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctg": "atan", "tg": "tan", "Г": "Gamma"}
_SIGNS = {
    spelling: (kind, value)
    for kind, value, spellings in [
        ("SIGN", "+", "+"),
        ("SIGN", "-", "- − –"),
        ("TIMES", "*", r"* · ⋅ × ∙ \cdot \cdotp \times \ast \bullet"),
        ("OVER", "/", r"/ ÷ \div"),
        ("POWER", "^", "^ **"),
        ("BANG", "!", "!"),
        ("OPEN", "(", "("),
        ("OPEN", "[", r"[ \lbrack"),
        ("OPEN", "{", r"\{ \lbrace"),
        ("OPEN", "|", r"\lvert"),
        ("CLOSE", ")", ")"),
        ("CLOSE", "]", r"] \rbrack"),
        ("CLOSE", "}", r"\} \rbrace"),
        ("CLOSE", "|", r"\rvert"),
        ("BAR", "|", r"| \vert"),
        ("FRACTION", "frac", r"\frac \dfrac \tfrac \cfrac \nicefrac"),
        ("BINOMIAL", "binom", r"\binom \dbinom \tbinom"),
        ("INFIX", "over", r"\over"),
        ("INFIX", "choose", r"\choose"),
        ("ROOT", "sqrt", r"\sqrt"),
        ("BIG", "sum", r"\sum ∑"),
        ("BIG", "prod", r"\prod ∏"),
        ("INTEGRAL", "int", r"\int ∫"),
        ("NAME", "∞", r"\infty ∞"),
        ("_BEGIN", "{", "{"),
        ("_END", "}", "}"),
        ("_UNDER", "_", "_"),
        ("_EQUALS", "=", "="),
        ("_COMMA", ",", ", ;"),
        ("_COLON", ":", ":"),
        ("_AT_LEAST", ">=", r"\ge \geq ≥"),
        ("_AT_MOST", "<=", r"\le \leq ≤"),
    ]
    for spelling in spellings.split()
}
_ARGUMENTS = {"POWER": 1, "_UNDER": 1, "ROOT": 1, "FRACTION": 2, "BINOMIAL": 2}
_OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE", "_END", "BANG")
_HINTS = {
    **dict.fromkeys((r"\dots", r"\ldots", r"\cdots", "…"), "write the terms out, or use \\sum"),
    r"\partial": "write the derivative out",
}


def latex_tokens(text: str, start: int, end: int, vocabulary: Vocabulary) -> list[Token]:
    return _Lexer(text, start, end, vocabulary).run()


class _Lexer:
    def __init__(self, source: str, start: int, end: int, vocabulary: Vocabulary) -> None:
        self.source, self.text, self.at, self.vocabulary = source, source[:end], start, vocabulary
        self.tokens: list[Token] = []
        self.owed = [0]  # at each depth of brackets, how many arguments a command still waits for
        self.lists = [False]  # whether a comma there parts arguments
        self.bars = self.integrals = 0
        self.consumed: dict[int, int] = {}  # subscripts that were read ahead of their exponent
        self.typeset = sorted((tex for tex in vocabulary.typeset if tex in source), key=len, reverse=True)

    def run(self) -> list[Token]:
        while True:
            self.at = self.consumed.get(self.at, self.at)
            gap = _SKIPPED.match(self.text, self.at)
            assert gap is not None
            self.at = gap.end()
            if self.at >= len(self.text):
                return self.tokens
            if not (self._typeset_name() or self._number() or self._differential() or self._word()):
                self._sign(broken=bool(re.search(_BREAK, gap[0])))

    def _error(self, message: str) -> ParseError:
        return ParseError.at(message, self.source, self.at)

    @property
    def _last(self) -> str:
        return self.tokens[-1].type if self.tokens else ""

    def _emit(self, kind: str, value: str, end: int) -> bool:
        if kind not in ("SIGN", "_DEGREE"):
            self.owed[-1] = max(0, self.owed[-1] - 1)
        self.owed[-1] += _ARGUMENTS.get(kind, 0)
        if kind in ("OPEN", "_BEGIN", "_DEGREE"):
            self.owed.append(0)
            self.lists.append(self._last == "FUNCTION" and self.tokens[-1] in _LISTS)
        elif kind in ("CLOSE", "_END") and len(self.owed) > 1:
            del self.owed[-1], self.lists[-1]
        self.tokens.append(Token(kind, value, self.at, end_pos=end))
        self.at = end
        return True

    def _typeset_name(self) -> bool:
        for tex in self.typeset:
            if self.text.startswith(tex, self.at) and not _SUBSCRIPT.match(self.text, self.at + len(tex)):
                return self._emit("NAME", self.vocabulary.typeset[tex], self.at + len(tex))
        return False

    def _number(self) -> bool:
        if raised := _RAISED.match(self.text, self.at):
            self._emit("POWER", "^", self.at)
            if raised[0][0] == "⁻":
                self._emit("SIGN", "-", self.at)
            return self._emit(
                "NUMBER", raised[0].translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", "⁻")), raised.end()
            )
        match = _NUMBERS[self.lists[-1]].match(self.text, self.at)
        if not match:
            return False
        if self.owed[-1] and len(match[0]) > 1:  # TeX takes one digit, as in \frac12
            if self._last in ("POWER", "SIGN", "_UNDER", "ROOT") or not match[0][:2].isdigit():
                raise self._error(f"LaTeX takes only the first digit here; write {{{match[0][:20]}}}")
            return self._emit("NUMBER", match[0][0], self.at + 1)
        digits = re.sub(r"[{}\\\s]", "", match[0])
        if THOUSANDS.fullmatch(digits):
            raise self._error(thousands_message(digits))
        return self._emit("NUMBER", digits.replace(",", "."), match.end())

    def _differential(self) -> bool:
        match = _DIFFERENTIAL.match(self.text, self.at) if self.integrals else None
        if not match or (match[1] == "d" and "d" in self.vocabulary.known):
            return False
        self.integrals -= 1
        self.at = match.end()
        name, end = self._name(self._units()[:1])
        return self._emit("DIFFERENTIAL", name, end)

    def _units(self) -> list[tuple[str, int]]:
        """The letters that stand side by side here, each with its end."""
        units: list[tuple[str, int]] = []
        at = self.at
        while len(units) < 40 and (
            match := _UNIT.match(self.text, at) or (units and _DIGITS.match(self.text, at))
        ):
            spelling = match[0] if match[0] in self.vocabulary.known else unmarked(match[0])
            units.append((spelling, match.end()))
            at = match.end()
            if spelling == "Delta":  # the space only ends the command
                at += self.text.startswith(" ", at)
        return units

    def _word(self) -> bool:
        units = self._units()
        if not units:
            return False
        if self.owed[-1]:
            return self._emit("NAME", self._known(units[0][0]) or units[0][0], units[0][1])
        for count in range(len(units), 0, -1):
            word, end = "".join(spelling for spelling, _ in units[:count]), units[count - 1][1]
            if self._is_function(_SYNONYMS.get(word, word), end, count == 1):
                return self._emit("FUNCTION", _SYNONYMS.get(word, word), end)
        if self._is_binomial(*units[0]):
            return self._emit("CHOOSE", "C", units[0][1])
        return self._emit("NAME", *self._name(units))

    def _is_function(self, word: str, end: int, whole: bool) -> bool:
        if word == "gamma":
            return bool(_TWO_ARGUMENTS.match(self.text, end))
        if word in ("Gamma", "Phi") and self.text[self.at] == "\\" and "{" not in self.text[self.at : end]:
            return bool(_OPENING.match(self.text, end))
        if word not in FUNCTIONS or self.vocabulary.matches(word):
            return False
        return bool(_OPENING.match(self.text, end)) or (whole and word not in ("Gamma", "Phi"))

    def _is_binomial(self, letter: str, end: int) -> bool:
        """C_n^k, as Ukrainian and French papers write it."""
        below = _SUBSCRIPT.match(self.text, end)
        if letter not in ("C", "c") or not below or self.vocabulary.stem(letter):
            return False
        return bool(_SUPERSCRIPT.match(self.text, below.end())) and not self._known(
            letter + unmarked(below[1])
        )

    def _known(self, spelling: str) -> str | None:
        found = self.vocabulary.matches(spelling)
        if len(found) > 1:
            raise self._error(f"this may be {' or '.join(found[:4])}; say which with where=")
        return found[0] if found else None

    def _subscript(self, end: int) -> re.Match[str] | None:
        above = _SUPERSCRIPT.match(self.text, end)
        return _SUBSCRIPT.match(self.text, above.end() if above else end)

    def _name(self, units: list[tuple[str, int]]) -> tuple[str, int]:
        """The longest known name that starts here, else one letter with its subscript."""
        for count in range(len(units), 0, -1):
            letters, end = [spelling for spelling, _ in units[:count]], units[count - 1][1]
            stem, below = "".join(letters), self._subscript(end)
            foot = "_" + unmarked(below[1]) if below else ""
            name = self._known(stem + foot)
            if name and count > 1 and all(map(self.vocabulary.matches, [*letters[:-1], letters[-1] + foot])):
                if self.text[units[0][1]] == " ":
                    continue
                raise self._error(f"this may be the name {name} or a product; use \\mathrm{{...}} or \\cdot")
            known_stem = self.vocabulary.stem(stem) if below and not self._known(letters[0]) else None
            numbered = count == 2 and letters[1].isdigit() and not self._known(letters[0])
            if name or known_stem or numbered or count == 1:
                if below and below.start() != end:
                    self.consumed[below.start()] = below.end()
                return name or (
                    known_stem or stem
                ) + foot, below.end() if below and below.start() == end else end
        raise self._error("a name is missing")

    def _sign(self, broken: bool) -> None:
        match = _COMMAND.match(self.text, self.at)
        assert match is not None
        word = _SYNONYMS.get(match[0][1:], match[0][1:])
        if match[0] not in _SIGNS and word not in FUNCTIONS:
            hint = f"; {_HINTS[match[0]]}" if match[0] in _HINTS else ""
            raise self._error(f"{match[0][:30]} cannot be read in a formula{hint}")
        kind, value = _SIGNS.get(match[0], ("FUNCTION", word))
        if (
            broken
            and kind in ("SIGN", "TIMES")
            and (self._last, value) == (kind, self.tokens[-1:] and self.tokens[-1])
        ):
            self.at = match.end()  # an operator repeated after a line break counts once
            return
        if kind == "BAR":
            opens = self.text.endswith("left", 0, self.at) or not (self.bars and self._last in _OPERAND_ENDS)
            kind, self.bars = ("OPEN", self.bars + 1) if opens else ("CLOSE", self.bars - 1)
        if (self._last, value) == ("ROOT", "["):
            kind = "_DEGREE"
        self.integrals += kind == "INTEGRAL"
        self._emit(kind, value, match.end())


def thousands_message(digits: str) -> str:
    return f"{digits} may be {digits.replace(',', '')} or {digits.replace(',', '.')}; write one of those"
