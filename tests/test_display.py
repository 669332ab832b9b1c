"""What Jupyter and a terminal show."""

import math
import re
from fractions import Fraction
from html.parser import HTMLParser

import pytest
import sympy
from IPython.core.formatters import DisplayFormatter

import symrel as sr

NAMES = ["<b>", "$x$", "50%", "A&B", "насос"]
ODD = sr.series(*NAMES)
VOTER = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))


class Page(HTMLParser):
    """The tags of some HTML, its text inside <code>, and the rest, where a typesetter looks for dollars."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.open, self.literal, self.typeset = set(), [], [], []
        self.feed(source)
        self.close()
        assert not self.open

    def handle_starttag(self, tag, _):
        self.tags.add(tag)
        self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        (self.literal if "code" in self.open else self.typeset).append(data)

    @property
    def formulas(self):
        return [text[2:-2] for text in self.typeset if text.startswith("$$")]


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda: ODD, "image/svg+xml"),
        (lambda: sr.reliability(ODD), "text/latex"),
        (lambda: sr.reliability(ODD).steps, "text/markdown"),
        (lambda: sr.reliability(ODD).steps[-1:], "text/markdown"),
        (lambda: sr.importance(ODD), "text/latex"),
        (lambda: sr.survival_signature(ODD, {"all": NAMES}), "text/latex"),
        (lambda: sr.min_cuts(ODD), "text/html"),
        (lambda: sr.best_duplication(ODD.given(0.9), 1), "text/html"),
        (lambda: VOTER.verify(), "text/html"),
        (lambda: sr.check("3p^2 + 2p^3", VOTER).repairs[0], "text/html"),
        (lambda: sr.check_value("0.97", VOTER, {"p": 0.9}), "text/html"),
    ],
)
def test_jupyter_gets_a_rich_form_and_the_plain_one(make, kind):
    result = make()
    shown, _ = DisplayFormatter().format(result)
    assert set(shown) == {kind, "text/plain"}
    assert shown["text/plain"] == repr(result)


@pytest.mark.parametrize("result", [sr.reliability(ODD), sr.importance(ODD)], ids=type)
def test_names_cannot_end_the_math_or_start_a_comment_or_a_tag(result):
    tex = result._repr_latex_()
    assert tex[0] == tex[-1] == "$"
    assert not re.search(r"(?<!\\)[$%]|<b>|A&B", tex[1:-1])
    for part in (r"\$", r"50\%", r"\&", "{<}", "насос"):
        assert part in tex


def test_names_in_the_sentences_of_steps_are_literal():
    markdown = sr.derivative(ODD, *NAMES).steps.markdown()
    page = Page(next(line for line in markdown.splitlines() if "This is taken for" in line))
    assert page.tags == {"span"}
    assert ", ".join(NAMES) in "".join(page.typeset)
    assert all(text == "$" for text in page.typeset if "$" in text)  # alone in its element, it opens no math


def test_minimal_sets_are_a_table_of_literal_names():
    page = Page(sr.min_cuts(ODD)._repr_html_())
    assert page.literal[:3] == ["5 minimal cut sets", "size", "components"]
    assert sorted(page.literal[4::2]) == sorted(NAMES)
    assert "table" in page.tags and "b" not in page.tags and not page.typeset


def test_many_minimal_sets_are_counted_and_not_listed():
    page = Page(sr.min_paths(sr.k_of_n(20, *sr.units("x", 40)))._repr_html_())
    assert page.literal[0] == f"{math.comb(40, 20):,} minimal path sets; the first 10"
    assert page.literal[3::2] == ["20"] * 10


def test_a_duplication_is_a_table_that_says_whether_it_is_the_best():
    system = sr.series("<b>", "$x$").given({"<b>": 0.5, "$x$": 0.9})
    page = Page(sr.best_duplication(system, 2)._repr_html_())
    assert page.literal[4:] == ["<b>, $x$", f"{0.75 * 0.99 - 0.45:.6g}", "2", "the best possible"]
    assert "a better choice may exist" in sr.best_duplication(system, 1, time_limit=0)._repr_html_()


def test_a_verdict_boxes_the_typo_and_shows_the_repair():
    page = Page(sr.check("4p^2 - 2p^3", VOTER)._repr_html_())
    marked, repaired = page.formulas
    assert page.literal[0].startswith("refuted")
    assert r"\boxed{4}" in marked
    assert repaired == marked.replace(r"\boxed{4}", "3")


def test_names_in_verdicts_are_literal():
    formula = sr.reliability(sr.series("a").given(sympy.Symbol("<b>$x$")))
    for verdict in (sr.check("1 - `<b>$x$`", formula), sr.check_value("0.3", formula, {"<b>$x$": 0.8})):
        page = Page(verdict._repr_html_())
        assert "b" not in page.tags
        assert any("<b>$x$" in text for text in page.literal)
        assert not any("$x$" in text for text in page.typeset)


@pytest.mark.parametrize(
    ("scale", "value"), [(1, "0.886227"), (10**7, r"8.86227 \cdot 10^{6}"), (1e-9, r"8.86227 \cdot 10^{-10}")]
)
def test_a_formula_without_parameters_shows_its_value(scale, value):
    life = sr.mttf(sr.series("x").given(sr.Weibull(scale=scale, shape=2)))  # the scale times sqrt(pi)/2
    assert life._repr_latex_().endswith(rf"\approx {value}$")


def test_the_value_of_a_long_formula_comes_first():
    # Ivanov's example, which he gives as 0.87.
    assert re.match(r"[^&]*R_e &\\approx 0\.867", sr.doubling_requirement(0.8, 0.95, n=1024)._repr_latex_())


def test_no_value_is_added_to_a_plain_number_or_to_a_formula_with_parameters():
    assert VOTER.subs(p=0.9)._repr_latex_() == r"$\displaystyle R = 0.972$"
    assert "approx" not in VOTER._repr_latex_()


def test_a_long_sum_is_shown_with_its_value():
    """The value is the integral of SciPy's binomial tail."""
    tex = sr.mttf(sr.identical(300, k=100).given(sr.Gamma(shape=2, scale=1)))._repr_latex_()
    assert r"\sum" in tex and r"\approx 2.29795" in tex


def test_a_table_does_not_round_a_risk_away():
    table = sr.importance(sr.series("a", "b").given({"a": 0.123456789, "b": 0.99999998765}))
    assert repr(table).split()[2:] == ["a", "0.999999988", "b", "0.123457"]


def test_a_table_shows_infinity_and_exact_fractions():
    assert r"\infty" in sr.importance(sr.parallel("a", "b").given(0.9), "rrw")._repr_latex_()
    table = sr.importance(sr.series("a", "b").given(Fraction(1, 3)))
    assert repr(table).split()[2:] == ["a", "1/3", "b", "1/3"]


def test_a_table_takes_values_for_all_its_formulas():
    table = sr.importance(sr.parallel("a", "b")).subs({"p_a": 0.9}, p_b=0.8)
    assert {name: float(value) for name, value in table.items()} == pytest.approx({"a": 0.2, "b": 0.1})
    with pytest.raises(sr.ModelError, match="holds numbers"):
        sr.survival_signature(ODD, {"all": NAMES}).subs(t=1)


def test_a_long_table_says_how_much_is_left_out():
    table = sr.importance(sr.series(*sr.units("x", 50)).given(0.9))
    *rows, last = repr(table).splitlines()[1:]
    assert last == f"and {50 - len(rows)} more"
    assert r"\mathrm{more}" in table._repr_latex_()


def test_a_huge_formula_is_abridged_to_a_true_beginning():
    formula = sr.reliability(sr.series(*sr.units("x", 4000)))
    beginning, note = repr(formula).split(" ... ")
    assert "abridged" in note
    assert len(beginning) > 100 and beginning.endswith("*")
    assert "*".join(f"p_x_{i}" for i in range(1, 4001)).startswith(beginning)
    assert "abridged" in formula._repr_latex_() and len(formula._repr_latex_()) < 3000


def test_a_formula_with_many_definitions_is_abridged_and_one_with_few_is_not():
    many, few = (sr.doubling_requirement("R", "r", n=2**k) for k in (30, 8))
    assert "abridged" in repr(many) and "abridged" in many._repr_latex_()
    assert repr(few) == str(few)
    assert "abridged" not in few._repr_latex_()
