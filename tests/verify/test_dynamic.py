"""The verifier's own rules for dynamic trees agree with the engine's, and catch a fault in those."""

import math
import random

import pytest
from random_dynamic import Tree

import symrel as sr
from symrel.engine.dynamic import failures, remainder
from symrel.laws import priority
from symrel.verify.sampling import simulation_of

ONE, WEIBULL = sr.Exponential(rate=1), sr.Weibull(scale=1, shape=2)


def random_system(seed, folder):
    """With Erlang phases and exclusive gates, and in a random order where one is needed."""
    (path := folder / "tree.dft").write_text(Tree(seed, ordinary=False).text)
    system = sr.load(path)
    try:
        sr.reliability(system)
    except sr.ModelError:
        return system.order(*random.Random(seed).sample(system.components, len(system.components)))
    return system


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 250), marks=pytest.mark.long)])
def test_random_trees(seeds, tmp_path):
    assert [x for x in seeds if not sr.unreliability(random_system(x, tmp_path)).subs(t=1).verify()] == []


@pytest.mark.long
def test_the_simulation_agrees_with_the_chains(tmp_path):
    for seed in range(40):
        risk = sr.unreliability(random_system(seed, tmp_path)).subs(t=1)
        estimate = simulation_of(risk._derivation.problem, seed).chance(works=False)
        assert abs(estimate.value - float(risk)) <= estimate.margin < 0.02


def test_a_simulated_sequence_waits_for_its_turn():
    """The two stages of b run at once, but the second cannot end before a has failed."""
    system = sr.parse("b & seq(a, b)").given({"a": ONE, "b": sr.Gamma(shape=2, scale=1)})
    lives = simulation_of(sr.mttf(system)._derivation.problem, 0).system_lives
    assert lives.mean() == pytest.approx(1.5 + 1, abs=5 * lives.std() / math.sqrt(len(lives)))


FAULTS = {
    "spare(a, s) | spare(b, s)": (failures, "free_spares", lambda x, failed, using: []),
    "pand(a, b)": (failures._Step, "_in_order", lambda step, gate: True),
    "por(a & b, a, exclusive=true)": (failures._Step, "_is_tied", lambda step, gate: False),
    "spare(a, b)": (failures._Step, "wake", lambda step, unit: None),
    "a & mutex(a, b)": (remainder.Remainder, "_may_forbid", lambda left, rule: False),
    "spare(a, b) & fdep(t, b)": (remainder.Remainder, "_may_act", lambda left, rule: False),
}


@pytest.mark.parametrize("text", FAULTS)
def test_a_fault_in_the_engine_is_refuted(text, monkeypatch):
    assert sr.reliability(sr.parse(text).given(ONE)).verify()
    monkeypatch.setattr(*FAULTS[text])
    assert not sr.reliability(sr.parse(text).given(ONE)).verify()


@pytest.mark.parametrize(("text", "method"), [("pand(a, b)", "numeric"), ("pand(a | c, b)", "sampled")])
def test_a_wrong_integral_is_refuted(text, method, monkeypatch):
    def verdict():
        system = sr.parse(text).given(WEIBULL).given({"b": sr.Weibull(scale=2, shape=2)})
        return sr.unreliability(system).subs(t=2).verify()

    assert (right := verdict()) and right.method == method
    monkeypatch.setattr("symrel.engine.dynamic.parts.priority_and", lambda lives: lives[-1])
    assert not verdict()


def test_a_rare_fail_safe_outcome_is_no_refutation():
    lives = {"a": sr.Uniform(low=0, high=1), "b": sr.Uniform(low=0.999, high=3)}
    with pytest.raises(sr.TooLargeError, match="too rare to be seen"):
        sr.mttf(sr.pand("a", "b").given(lives)).verify()


@pytest.mark.parametrize(
    ("gate", "first", "second"),
    [
        (sr.pand, sr.Exponential(rate=0.001), sr.Weibull(scale=1000, shape=3)),
        (sr.pand, ONE, sr.Uniform(low=1, high=2)),
        (sr.spare, 0.5, sr.Uniform(low=0, high=1)),
    ],
)
def test_a_density_is_verified_in_a_flat_tail_and_at_a_jump(gate, first, second):
    verdict = sr.density(gate("a", "b").given({"a": first, "b": second})).verify()
    assert verdict.holds and verdict.method == "numeric"


def test_a_wrong_density_of_a_priority_gate_is_refuted(monkeypatch):
    monkeypatch.setattr(priority.FailsIf, "density", lambda law, time: law.last.density(time))
    assert not sr.density(sr.por("a", "b").given({"a": WEIBULL, "b": sr.Exponential(rate=3)})).verify().holds
