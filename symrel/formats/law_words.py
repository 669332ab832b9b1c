"""The words by which a table speaks of laws: the headings of their columns, and their names in its rows.

The names of laws and of their parameters come from the registry, so a new law needs no change here.
"""

import re
import unicodedata
from collections.abc import Container, Mapping
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import product

from symrel.errors import ModelError, listing
from symrel.formats.sheet import Row, Sheet, heading
from symrel.laws.law import Law
from symrel.laws.registry import known_laws

_WITHOUT_PARAMETERS = {
    "reliability": "reliability, link reliability, success probability, probability of success, availability",
    "unreliability": "unreliability, failure probability, probability of failure, unavailability",
    "mttf": "mttf, mtbf, mean life, mean time to failure, mean time between failures",
    "law": "law, distribution",
}
LETTERS = {"r": "reliability", "p": "reliability", "q": "unreliability"}
# What a column means if it gives a law all by itself.
WHOLE_LAW = {word: key for key, words in _WITHOUT_PARAMETERS.items() for word in words.split(", ")} | LETTERS
# The laws that a row can give by their parameters, and those of them that it need not name.
TABLE_LAWS = {name: law for name, law in known_laws().items() if law.tabular}
IMPLIED_LAWS = [law for law in TABLE_LAWS.values() if law.implied_by_columns]

# A column with the first kind of heading holds laws. One with the second may hold "pump" just as well.
_OF_LAWS = re.compile(r"((life|lifetime|failure|probability) )?(distribution|law)( type| name)?")
_MAYBE_OF_LAWS = re.compile(r"\b(type|model|kind|family|dist|distr|distribution|law|pdf)\b")

# Lifetime laws in common use. The list is only for refusing them: a law in the registry is read first.
_FAMILIES = (
    "beta|birnbaumsaunders|burr|cauchy|chi|chisquared?|dagum|erlang|exponential|extremevalue|fatiguelife|fisk"
    "|frechet|gamma|gauss|gaussian|gev|gompertz|gompertzmakeham|gumbel|hjorth|kumaraswamy|laplace|levy"
    "|lindley|logistic|lognorm|logn|lomax|makeham|maxwell|nakagami|normal|pareto|phasetype|poisson|powerlaw"
    "|rayleigh|rice|sev|studentt|triangular|uniform|wald|weibull"
)
_QUALIFIERS = (
    "inv|inverse|log|gen|generali[sz]ed|exponentiated|modified|trunc|truncated|shifted|mixed|mixture|half"
    "|hyper|hypo|bi|min|max|smallest|largest|([1-5]|one|three|four)(p|parameters?)?|(type)?([1-3]|i{1,3}|xii)"
)
_THREE_PARAMETERS = re.compile(r"(3|three)p(arameters?)?")
_LAW_IN_USE = re.compile(f"({_QUALIFIERS}){{0,3}}({_FAMILIES})({_QUALIFIERS}){{0,3}}")


@lru_cache(maxsize=1024)
def _compact(word: str) -> str:
    """A name without case, accents, punctuation and idle words: "2P Log-logistic law" is loglogistic."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", word.casefold())))
    return re.sub(r"(2|two)p(arameters?)?|distribution$|(?<!power)law$", "", letters)


def _parameter_headings(law: type[Law], everyday: bool = True) -> dict[str, str]:
    parameters = ((key, x) for key, x in law.parameters.items() if everyday or not x.everyday)
    return {heading(word): key for key, x in parameters for word in (key, *x.headings)}


_REGISTERED = frozenset(map(_compact, known_laws()))
_BY_COMPACT_NAME = {_compact(name): law for name, law in TABLE_LAWS.items()}
LAW_HEADINGS = frozenset(WHOLE_LAW).union(*(_parameter_headings(x, False) for x in TABLE_LAWS.values()))
EVERYDAY_HEADINGS = frozenset().union(*map(_parameter_headings, TABLE_LAWS.values())) - LAW_HEADINGS


def everyday_headings_in_use(sheet: Sheet) -> set[str]:
    """The headings, such as "low" and "mean", without which a law that the sheet names would lack a value."""
    words = set(map(heading, sheet.header.cells))
    if words.isdisjoint(EVERYDAY_HEADINGS):
        return set()
    columns = [i for i, cell in enumerate(sheet.header.cells) if may_name_laws(cell)]
    found: set[str] = set()
    for row, column in product(sheet.rows, columns):
        if law := _BY_COMPACT_NAME.get(_compact(row[column])):
            filled = (heading(cell) for i, cell in enumerate(sheet.header.cells) if row[i])
            given = {meanings(law).get(word) for word in filled if word in LAW_HEADINGS}
            if "mttf" not in given and not given >= set(law.keyword_sets()[0]):
                found |= {word for word, key in _parameter_headings(law).items() if key not in given}
    return found & words - {"location"}


@cache
def meanings(named: type[Law] | None) -> Mapping[str, str]:
    """What each heading means in a row that names this law, or none.

    One word can be different parameters of different laws. So a named law adds to its own words only the
    usual symbols of the implied laws, such as eta for a scale.
    """
    found = {word: key for law in IMPLIED_LAWS for word, key in _parameter_headings(law, False).items()}
    if named:
        symbols = {word: key for word, key in found.items() if " " not in word and key in named.parameters}
        found = symbols | _parameter_headings(named)
    return WHOLE_LAW | found


def may_name_laws(column: str) -> bool:
    """Whether a column with this header, such as `type`, may hold the names of laws."""
    return bool(_MAYBE_OF_LAWS.search(heading(column)))


def is_law_name(word: str) -> bool:
    """Whether the word is the name of a law, be it one that symrel has or not."""
    return _compact(word) in _REGISTERED or bool(_LAW_IN_USE.fullmatch(_compact(word)))


def _resembles_a_law(word: str) -> bool:
    """Whether the word is nearly the name of a law that a row must name to get, as "gama" is."""
    named_only = [name for name, law in _BY_COMPACT_NAME.items() if not law.implied_by_columns]
    return bool(get_close_matches(_compact(word), named_only, cutoff=0.8))


class LawNames:
    """The columns of a sheet in which a row may name its law.

    Args:
        unread: The columns that have no other use.
        has_locations: Whether a column gives locations, as a three-parameter Weibull law needs.

    Attributes:
        law_columns: Those that hold nothing but laws, such as `distribution`. A column such as `type` may
            name laws or kinds of equipment, and only its words tell which.
    """

    def __init__(self, sheet: Sheet, unread: list[int], has_locations: bool) -> None:
        self._header, self._source = sheet.header, sheet.source
        self._unread, self._has_locations = unread, has_locations
        headers = sheet.header.cells
        self.law_columns = [i for i, cell in enumerate(headers) if _OF_LAWS.fullmatch(heading(cell))]
        self._type_columns = [i for i in unread if i not in self.law_columns and may_name_laws(headers[i])]
        self._naming_laws = [i for i in self._type_columns if any(is_law_name(row[i]) for row in sheet.rows)]

    def _law_called(self, word: str) -> type[Law] | None:
        name = _compact(word)
        if self._has_locations and _THREE_PARAMETERS.sub("", name) == "weibull":
            name = "weibull"
        return _BY_COMPACT_NAME.get(name)

    def named(self, row: Row, law_text: Container[int], has_parameters: bool) -> type[Law] | None:
        """The law that the row names. One that symrel lacks is refused wherever it would matter.

        Args:
            law_text: The columns in which this row has a whole law as text, and not a name.
            has_parameters: Whether the row has values whose meaning depends on the law.
        """
        found: dict[type[Law], str] = {}
        for column in (*self.law_columns, *self._type_columns):
            word = row[column]
            if not word or column in law_text:
                continue
            if law := self._law_called(word):
                # Beside a reliability, "normal" in a column such as `type` is just a word.
                is_everyday = all(parameter.everyday for parameter in law.parameters.values())
                if has_parameters or column in self.law_columns or not is_everyday:
                    found[law] = repr(word)
            elif column in self.law_columns or (has_parameters and is_law_name(word)):
                raise self._unknown(row, column)
        if len(found) > 1:
            raise ModelError(f"it names several laws: {listing(found.values())}")
        return next(iter(found), None)

    def check_implied(self, row: Row, implied: type[Law]) -> None:
        """Look for words in a row that may mean another law than the one that its values imply.

        No list of laws is complete. A scale and a shape fit many laws, so beside them any word in a
        column such as `type` gets a note. It is an error if that column names laws in other rows, or if the
        word looks like a misspelt law.
        """
        fits_many = len(implied.keyword_sets()[0]) > 1
        for column in self._unread:
            word = row[column]
            if not any(map(str.isalpha, word)) or _BY_COMPACT_NAME.get(_compact(word)) is implied:
                continue
            misspelt = column in self._type_columns and _resembles_a_law(word)
            if fits_many and (column in self._naming_laws or misspelt):
                raise self._unknown(row, column)
            if is_law_name(word) or column in (self._type_columns if fits_many else self._naming_laws):
                place = f"where the column {self._header[column]!r} says"
                self._source.note(f"the law is taken to be {implied.__name__} {place}", repr(word))

    def _unknown(self, row: Row, column: int) -> ModelError:
        return ModelError(
            f"unknown law {row[column]!r} in the column {self._header[column]!r}; a row can name "
            f"{listing(sorted(TABLE_LAWS), 20)}. Write another law as text in a column called law, as in "
            "survival(...), or rename a column that is not about laws"
        )
