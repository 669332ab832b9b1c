import matplotlib
import pytest
import sympy

import symrel as sr


def life(rate):
    return sr.reliability(sr.series("x").given(sr.Exponential(rate=sympy.Symbol(rate))))


def legend(ax):
    """Drawing fails on mathematics that Matplotlib cannot set."""
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("lambda", r"$\lambda$"),
        ("λ", r"$\lambda$"),
        ("mu", r"$\mu$"),
        ("lambda_1", r"$\lambda_{1}$"),
        ("lambda2", r"$\lambda_{2}$"),
        ("lambda_pump", r"$\lambda_{\mathrm{pump}}$"),
        ("a_b", "$a_{b}$"),
        ("dP", r"$\Delta P$"),
        ("lambda_насос", "λ_насос"),
        ("pump_life", "pump_life"),
        ("lambdas", "lambdas"),
        ("50%", "50%"),
        ("$x$", r"\$x\$"),
        ("a_b$", r"a_b\$"),
    ],
)
def test_a_parameter_in_the_legend_and_on_the_axis(ax, name, label):
    sr.plot.curve(life(name), "t", [0, 1, 2], family={name: [2]}, ax=ax)
    sr.plot.curve(life(name), name, [1, 2, 3], at={"t": 1}, ax=ax)
    assert (legend(ax), ax.get_xlabel()) == ([f"{label} = 2"], label)


def test_the_symbol_of_the_quantity(ax):
    pair = sr.parallel("x", "y").given(sr.Exponential(rate=1))
    sr.plot.curve(sr.hazard(pair), "t", [0, 1, 2], ax=ax)
    assert ax.get_ylabel() == r"$\lambda(t)$"
    sr.plot.curve(sr.importance(sr.parallel("$x$", "y").given("p"))["$x$"], "p", [0, 0.5, 1], ax=ax)
    ax.figure.draw_without_rendering()
    assert ax.get_ylabel() == r"$I_{B}$(\$x\$)"


@pytest.mark.parametrize(
    ("label", "entry"),
    [
        ("small lambda", r"small $\lambda$"),
        ("mu = 3", r"$\mu$ = 3"),
        ("beta release, 50%", "beta release, 50%"),
        (r"$\alpha$ lambda", r"$\alpha$ lambda"),
        ("a_b$", r"a_b\$"),
    ],
)
def test_a_label_of_the_users_own(ax, label, entry):
    sr.plot.curve(life("lambda"), "t", [0, 1, 2], family={"lambda": [2]}, label=label, ax=ax)
    assert legend(ax) == [rf"{entry}, $\lambda$ = 2"]


def test_a_value_that_holds_a_parameter(ax):
    sr.plot.curve(life("lambda"), "mu", [1, 2, 3], family={"lambda": ["2*mu"]}, at={"t": 1}, ax=ax)
    assert legend(ax) == [r"$\lambda$ = 2*$\mu$"]


def test_where_mathematics_is_switched_off_the_letter_is_still_greek(ax):
    with matplotlib.rc_context({"text.parse_math": False}):
        sr.plot.curve(life("lambda_1"), "t", [0, 1, 2], family={"lambda_1": [2]}, ax=ax)
        assert legend(ax) == ["λ₁ = 2"]


def test_bars_set_parameters_and_not_components(ax):
    table = {"lambda": life("lambda"), "alpha": life("lambda")}
    sr.plot.importance(table, at={"lambda": 1, "t": 1}, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == [r"$\lambda$", "alpha"]


def test_the_laws_below_a_diagram():
    laws = {"mu": sr.Exponential(rate="lambda_1"), "b": sr.Gamma(shape="gamma", scale="mu")}
    svg = sr.plot.inline_svg(sr.parallel("mu", "b").given(laws))
    assert "mu: Exponential(rate=λ₁)" in svg
    assert "Gamma(shape=γ, scale=μ)" in svg
