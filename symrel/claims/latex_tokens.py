r"""LaTeX as tokens: layout is dropped, and letters are joined into the names that the formula has.

The types of the tokens are those that syntax/latex_text.py declares. A *letter* here is whatever prints as
one symbol or one upright word: `p`, `\lambda`, `\bar{R}` or `\mathrm{pump}`.
"""

import re
from unicodedata import normalize

from lark import Token

from symrel.algebra.names import GREEK
from symrel.algebra.special import FUNCTIONS
from symrel.claims.vocabulary import FONTS, TAKING_LISTS, Vocabulary, unmarked, with_decimal_point
from symrel.errors import ParseError

_END = r"(?![A-Za-z])"
"""The end of the name of a command."""
_BRACED = r"\{(?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.|\{(?:[^{}\\]|\\.)*\})*\})*\}"
"""A pair of braces, with pairs inside it up to three deep."""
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
"""One piece of spacing, alignment or labelling, which means nothing in a formula."""
_SKIPPED = re.compile(rf"(?:{LAYOUT}|{_SIZE})*+")
_GREEK = "|".join(sorted(set(GREEK.values()), key=lambda name: (-len(name), name)))
_BARE_LETTER = rf"\\(?:var)?(?:{_GREEK}){_END}|\\ell{_END}|[^\W\d_⁰¹²³⁴-⁹₀-₉]|∆"
_ACCENTED = rf"\\(?:wide)?(?:tilde|hat|bar|overline){_END}\s*(?:{_BRACED}|{_BARE_LETTER})"
_LETTER = re.compile(rf"\\(?:{FONTS})\*?\s*{_BRACED}|{_ACCENTED}|{_BARE_LETTER}")
_LETTER_OR_DIGITS = re.compile(rf"{_LETTER.pattern}|[0-9₀-₉]+")
_SCRIPT = rf"\s*({_BRACED}|{_LETTER.pattern}|[0-9]+)"
_SUBSCRIPT = re.compile(rf"\s*_{_SCRIPT}")
_SUPERSCRIPT = re.compile(rf"\s*\^{_SCRIPT}")
_NUMBER_END = r"(?:[eE][-+]?[0-9]+(?![0-9]*\s*[_^]))?(?:\s*\\%)?"
_NUMBER = re.compile(r"(?:[0-9]+(?:(?:\.|\{,\}|,)[0-9]+)?|\.[0-9]+)" + _NUMBER_END)
_NUMBER_IN_LIST = re.compile(r"(?:[0-9]+(?:(?:\.|\{,\})[0-9]+)?|\.[0-9]+)" + _NUMBER_END)
_DIFFERENTIAL = re.compile(rf"(\\(?:{FONTS})\s*\{{\s*d\s*\}}|d)\s*(?={_BARE_LETTER})")
_COMMAND = re.compile(r"\\[A-Za-z]+|\\.|\*\*|.", re.DOTALL)
_RAISED_DIGITS = re.compile("(⁻?)([⁰¹²³⁴-⁹]+)")
_TWO_ARGUMENTS = re.compile(r"\s*(?:\\[A-Za-z]+)?\((?:[^(),]|\([^()]*\))*(?:(?<![0-9]),|,(?![0-9]))")
_OPENING = re.compile(rf"(?:{_SUPERSCRIPT.pattern})?(?:{LAYOUT}|{_SIZE}|\{{)*+(?:[(\[]|\\\{{)")
"""What follows a function: perhaps an exponent, and then an opening bracket."""
_WRIGHT = re.compile(r"_\{?1\}?\s*\\Psi_\{?0\}?(?:\^\{\([0-9]+\)\})?")
_CYLINDER = re.compile(rf"D(?=_(?=\{{\s*-){_BRACED}{_OPENING.pattern})")
_MEIJER = re.compile(r"G\^\{([0-9]{1,2}), *([0-9]{1,2})\}_\{([0-9]{1,2}), *([0-9]{1,2})\}")
_TWO_ROWS = re.compile(rf"\|(?:{LAYOUT})*+\\begin\{{matrix\}}(.*?)\\\\(.*?)\\end\{{matrix\}}", re.DOTALL)
_SYNONYMS = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctg": "atan", "tg": "tan", "Г": "Gamma"}
_SPELLINGS = {
    "SIGN": {"+": "+", "-": "- − –"},
    "TIMES": {"*": r"* · ⋅ × ∙ \cdot \cdotp \times \ast \bullet"},
    "OVER": {"/": r"/ ÷ \div"},
    "OPEN": {"(": r"( \lceil ⌈", "[": r"[ \lbrack", "{": r"\{ \lbrace", "|": r"\lvert"},
    "CLOSE": {")": r") \rceil ⌉", "]": r"] \rbrack", "}": r"\} \rbrace", "|": r"\rvert"},
    "BAR": {"|": r"| \vert"},
    "FRACTION": {"frac": r"\frac \dfrac \tfrac \cfrac \nicefrac"},
    "BINOMIAL": {"binom": r"\binom \dbinom \tbinom"},
    "INFIX": {"over": r"\over", "choose": r"\choose"},
    "ROOT": {"sqrt": r"\sqrt"},
    "BIG": {"sum": r"\sum ∑", "prod": r"\prod ∏"},
    "INTEGRAL": {"int": r"\int ∫"},
    "NAME": {"∞": r"\infty ∞"},
    "_POWER": {"^": "^ **"},
    "_COMMA": {",": ", ;"},
    "_AT_LEAST": {">=": r"\ge \geq ≥"},
    "_AT_MOST": {"<=": r"\le \leq ≤"},
}
"""For each type of token, its texts, and for each text the ways to write it, parted by spaces."""
_PUNCTUATION = {"{": "_BEGIN", "}": "_END", "_": "_UNDER", "=": "_EQUALS", ":": "_COLON", "!": "_BANG"}
_SIGNS = {sign: (kind, sign) for sign, kind in _PUNCTUATION.items()} | {
    way: (kind, text)
    for kind in _SPELLINGS
    for text, ways in _SPELLINGS[kind].items()
    for way in ways.split()
}
_ARGUMENTS = {"_POWER": 1, "_UNDER": 1, "ROOT": 1, "FRACTION": 2, "BINOMIAL": 2}
_OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE", "_END", "_BANG")
_HINTS = dict.fromkeys((r"\dots", r"\ldots", r"\cdots", "…"), r"; write the terms out, or use \sum")
_HINTS[r"\partial"] = "; write the derivative out"
_MOST_LETTERS = 40
_Found = tuple[str, str, int]
"""The type of a token, its text, and the position of its end."""


class LatexLexer:
    r"""Reads `source[start:end]` from left to right.

    Attributes:
        at: The position of the next token.
        awaited: For each open bracket, how many arguments a command inside it still waits for. An argument
            without braces is one digit or one letter, as in `\frac12`.
        in_list: For each open bracket, whether a comma inside it parts arguments.
        skips: The end of each subscript that was read early, by its start: `a^b_1` is read as `a_1^b`.
        row_lengths: For a Meijer function whose parameters are still to come, how many each row must have.
    """

    def __init__(self, source: str, start: int, end: int, vocabulary: Vocabulary) -> None:
        self.source, self.text, self.at, self.vocabulary = source, source[:end], start, vocabulary
        self.tokens: list[Token] = []
        self.last = Token("", "")
        self.awaited, self.in_list = [0], [False]
        self.open_bars = self.open_integrals = 0
        self.skips: dict[int, int] = {}
        self.row_lengths: list[int] = []
        self.typeset = sorted((tex for tex in vocabulary.typeset if tex in source), key=len, reverse=True)

    def run(self) -> list[Token]:
        """All the tokens. An operator that is repeated after a line break counts once."""
        while gap := _SKIPPED.match(self.text, self.skips.get(self.at, self.at)):
            self.at = gap.end()
            if self.at >= len(self.text):
                break
            if self.row_lengths and (rows := _TWO_ROWS.match(self.text, self.at)):
                self._emit_rows(rows)
                continue
            found = self._indexed_function() or self._typeset_name() or self._number()
            found = found or self._differential() or self._word()
            kind, text, end = found or self._sign()
            if kind in ("SIGN", "TIMES") and Token(kind, text) == self.last and re.search(_BREAK, gap[0]):
                self.at = end
            else:
                self._emit(kind, text, end)
        return self.tokens

    def _error(self, message: str) -> ParseError:
        return ParseError.at(message, self.source, self.at)

    def _emit(self, kind: str, text: str, end: int) -> None:
        if kind not in ("SIGN", "_DEGREE"):
            self.awaited[-1] = max(0, self.awaited[-1] - 1) + _ARGUMENTS.get(kind, 0)
        if kind in ("OPEN", "_BEGIN", "_DEGREE"):
            self.awaited.append(0)
            self.in_list.append(self.last.type == "FUNCTION" and self.last in TAKING_LISTS)
        elif kind in ("CLOSE", "_END") and len(self.awaited) > 1:
            del self.awaited[-1], self.in_list[-1]
        self.last, self.at = Token(kind, text, self.at, end_pos=end), end
        self.tokens.append(self.last)

    def _indexed_function(self) -> _Found | None:
        """Wright's Psi, the parabolic cylinder function D of a negative order, or Meijer's G."""
        if match := _WRIGHT.match(self.text, self.at):
            return "FUNCTION", "wright", match.end()
        if match := _CYLINDER.match(self.text, self.at):
            return "FUNCTION", "pcfd", match.end()
        if match := _MEIJER.match(self.text, self.at):
            m, n, p, q = map(int, match.groups())
            if (m, n) != (q, p):
                raise self._error("the only Meijer function that can be read is G^{q,p}_{p,q}")
            self.row_lengths = [p, q]
            return "FUNCTION", "meijerg", match.end()
        return None

    def _emit_rows(self, rows: re.Match[str]) -> None:
        """The parameters of Meijer's G as more arguments: how many the upper row has, and then both rows."""
        self._emit("_COMMA", ",", self.at)
        self._emit("NUMBER", str(self.row_lengths[0]), self.at)
        for number, length in enumerate(self.row_lengths, 1):
            lexer = LatexLexer(self.source, *rows.span(number), self.vocabulary)
            lexer.in_list = [True]
            tokens = lexer.run()
            if sum(token.type == "_COMMA" for token in tokens) != length - 1:
                raise self._error(f"row {number} of this Meijer function must have {length} parameter(s)")
            self._emit("_COMMA", ",", self.at)
            self.tokens += tokens
        self.at, self.row_lengths = rows.end(), []

    def _typeset_name(self) -> _Found | None:
        for tex in self.typeset:
            if self.text.startswith(tex, self.at) and not _SUBSCRIPT.match(self.text, self.at + len(tex)):
                return "NAME", self.vocabulary.typeset[tex], self.at + len(tex)
        return None

    def _number(self) -> _Found | None:
        if raised := _RAISED_DIGITS.match(self.text, self.at):
            self._emit("_POWER", "^", self.at)
            if raised[1]:
                self._emit("SIGN", "-", self.at)
            return "NUMBER", normalize("NFKC", raised[2]), raised.end()
        match = (_NUMBER_IN_LIST if self.in_list[-1] else _NUMBER).match(self.text, self.at)
        if not match:
            return None
        if self.awaited[-1] and len(match[0]) > 1:
            if self.last.type in ("_POWER", "SIGN", "_UNDER", "ROOT") or not match[0][:2].isdigit():
                raise self._error(f"LaTeX takes only the first digit here; write {{{match[0][:20]}}}")
            return "NUMBER", match[0][0], self.at + 1
        digits = re.sub(r"[{}\\\s]", "", match[0])
        return "NUMBER", with_decimal_point(digits, self.source, self.at), match.end()

    def _differential(self) -> _Found | None:
        """The dt that ends an integral. Where d is a parameter, it must be upright."""
        match = _DIFFERENTIAL.match(self.text, self.at) if self.open_integrals else None
        if not match or (match[1] == "d" and "d" in self.vocabulary.known):
            return None
        self.open_integrals -= 1
        self.at = match.end()
        return "DIFFERENTIAL", *self._name(*self._letters(most=1))

    def _letters(self, most: int = _MOST_LETTERS) -> tuple[list[str], list[int]]:
        r"""The letters that stand side by side here, and where each ends. `\Delta P` is two of them."""
        letters: list[str] = []
        ends = []
        match = _LETTER.match(self.text, self.at)
        while match and len(letters) < most:
            letters.append(match[0] if match[0] in self.vocabulary.known else unmarked(match[0]))
            ends.append(end := match.end())
            spaced = letters[-1] == "Delta" and self.text.startswith(" ", end)
            match = _LETTER_OR_DIGITS.match(self.text, end + 1 if spaced else end)
        return letters, ends

    def _word(self) -> _Found | None:
        letters, ends = self._letters()
        if not letters:
            return None
        if self.awaited[-1]:
            return "NAME", self._known(letters[0]) or letters[0], ends[0]
        for count in range(len(letters), 0, -1):
            word = "".join(letters[:count])
            if self._is_function(function := _SYNONYMS.get(word, word), ends[count - 1], count == 1):
                return "FUNCTION", function, ends[count - 1]
        if self._is_binomial(letters[0], ends[0]):
            return "CHOOSE", "C", ends[0]
        return "NAME", *self._name(letters, ends)

    def _is_function(self, word: str, end: int, one_letter: bool) -> bool:
        r"""A Greek letter may be a parameter, so it needs a bracket: `\gamma(s, x)` or `\Gamma(x)`."""
        if word == "gamma":
            return bool(_TWO_ARGUMENTS.match(self.text, end))
        greek = word in ("Gamma", "Phi")
        as_command = greek and self.text[self.at] == "\\" and "{" not in self.text[self.at : end]
        if word not in FUNCTIONS or (self.vocabulary.matches(word) and not as_command):
            return False
        return bool(_OPENING.match(self.text, end)) or (one_letter and not greek)

    def _is_binomial(self, letter: str, end: int) -> bool:
        """C_n^k, as Ukrainian and French papers write it."""
        below = _SUBSCRIPT.match(self.text, end)
        if letter not in ("C", "c") or not below or self.vocabulary.stem(letter):
            return False
        above = _SUPERSCRIPT.match(self.text, below.end())
        return bool(above) and not self._known(letter + unmarked(below[1]))

    def _known(self, spelling: str) -> str | None:
        found = self.vocabulary.matches(spelling)
        if len(found) > 1:
            raise self._error(f"this may be {' or '.join(found[:4])}; say which with where=")
        return found[0] if found else None

    def _name(self, letters: list[str], ends: list[int]) -> tuple[str, int]:
        """The longest known name that starts here, or else one letter with its subscript; and its end."""
        for count in range(len(letters), 0, -1):
            stem, end = "".join(letters[:count]), ends[count - 1]
            above = _SUPERSCRIPT.match(self.text, end)
            below = _SUBSCRIPT.match(self.text, above.end() if above else end)
            subscript = "_" + unmarked(below[1]) if below else ""
            name = self._known(stem + subscript)
            factors = [*letters[: count - 1], letters[count - 1] + subscript]
            if name and count > 1 and all(map(self.vocabulary.matches, factors)):
                if self.text[ends[0]] == " ":
                    continue
                raise self._error(f"this may be the name {name} or a product; use \\mathrm{{...}} or \\cdot")
            known_stem = self.vocabulary.stem(stem) if below and not self._known(letters[0]) else None
            numbered = count == 2 and letters[1].isdigit() and not self._known(letters[0])
            if name or known_stem or numbered or count == 1:
                if below and above:
                    self.skips[below.start()] = below.end()
                return name or (known_stem or stem) + subscript, below.end() if below and not above else end
        raise self._error("a name is missing")

    def _sign(self) -> _Found:
        """An operator, a bracket or a command. A bar closes only after an operand, and if one is open."""
        match = _COMMAND.match(self.text, self.at)
        assert match is not None
        function = _SYNONYMS.get(match[0][1:], match[0][1:])
        if match[0] in (r"\lceil", "⌈"):  # It is read as the function, and then as its bracket.
            self._emit("FUNCTION", "ceiling", self.at)
        if match[0] not in _SIGNS and function not in FUNCTIONS:
            raise self._error(f"{match[0][:30]} cannot be read in a formula{_HINTS.get(match[0], '')}")
        kind, text = _SIGNS.get(match[0], ("FUNCTION", function))
        if kind == "BAR":
            may_close = self.open_bars and self.last.type in _OPERAND_ENDS
            kind = "CLOSE" if may_close and not self.text.endswith("left", 0, self.at) else "OPEN"
            self.open_bars += 1 if kind == "OPEN" else -1
        elif (self.last.type, text) == ("ROOT", "["):
            kind = "_DEGREE"
        elif kind == "INTEGRAL":
            self.open_integrals += 1
        return kind, text, match.end()
