"""Seeded random systems with repair, crews, spares, chains and common causes, and questions about them."""

import random

import sympy

import symrel as sr

TO_FIRST_FAILURE = (sr.reliability, sr.unreliability, sr.mttf, sr.variance, sr.hazard)
LONG_RUN = (sr.failure_frequency, sr.mean_up_time, sr.mean_down_time, sr.mtbf)


class Maker:
    """Its values are symbols in some systems, and numbers in the others."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.symbolic = self.random.random() < 0.5
        self.laws, self.free, self.chains = {}, [], []

    def rate(self, letter):
        if self.symbolic:
            return f"{letter}_{self.random.randint(1, 2)}"
        return sympy.Rational(self.random.randint(1, 6), 2 if letter == "m" else 5)

    def share(self, name):
        return self.random.choice([0, 1, sympy.Rational(1, 2), *[name if self.symbolic else 0.3] * 3])

    def time(self, letter):
        if self.random.random() < 0.15:
            return sr.Gamma(shape=2, scale=1 / sympy.sympify(self.rate(letter)))
        return sr.Exponential(rate=self.rate(letter))

    def life(self):
        life = self.time("l")
        return sr.Repairable(life, repair=self.time("m")) if self.random.random() < 0.8 else life

    def component(self, law=None):
        """Half of them take an earlier one's law, since like components are counted by the engine."""
        lives = [x for x in self.laws.values() if isinstance(x, sr.Repairable | sr.Exponential)]
        if law is None:
            law = self.random.choice(lives) if lives and self.random.random() < 0.5 else self.life()
        self.laws[name := f"x{len(self.laws)}"] = law
        self.free.append(name)
        return name

    def chain(self):
        pairs = [(a, b) for a in range(3) for b in range(3) if a != b and self.random.random() < 0.5]
        rates = {pair: self.rate("l" if pair[0] < pair[1] else "m") for pair in [(0, 1), (1, 2), *pairs]}
        self.chains.append(name := f"chain{len(self.chains)}")
        return sr.markov(rates, start=0, down=self.random.choice([[2], [1], [1, 2]]), name=name)

    def standby(self, size):
        names = [self.component() for _ in range(size)]
        if size > 2 and self.random.random() < 0.5:
            names[-2:] = [self.random.choice([sr.series, sr.parallel])(*names[-2:])]
            self.random.shuffle(names)
        return sr.standby(*names, dormancy=self.share("d"), switch=self.share("c"))

    def network(self):
        links = {self.leaf(names_only=True): ends for ends in [(1, 2), (2, 3), (1, 3)]}
        return sr.network(links, [1, 3])

    def leaf(self, names_only=False):
        kind = self.random.random()
        if kind < 0.15 and self.free:
            return self.random.choice(self.free)
        if kind < 0.23:
            return self.component("p" if self.symbolic else 0.8)
        return self.chain() if kind < 0.33 and not names_only else self.component()

    def structure(self, size):
        kind = self.random.random()
        if size == 1:
            return self.leaf()
        if size <= 3 and kind < 0.35:
            return self.standby(size)
        if size == 3 and kind < 0.5:
            return self.network()
        cuts = sorted(self.random.sample(range(1, size), self.random.randint(1, min(size - 1, 3))))
        parts = [self.structure(b - a) for a, b in zip([0, *cuts], [*cuts, size], strict=True)]
        return sr.k_of_n(self.random.randint(1, len(parts)), *parts)

    def with_common_cause(self, system):
        law = self.random.choice(list(self.laws.values()))
        if len(members := [name for name, x in self.laws.items() if x == law][:3]) < 2:
            return system
        factors = [sympy.Rational(x, 10) for x in ([7, 3], [5, 3, 2])[len(members) - 2]]
        models = [{"beta": self.share("b")}, {"mgl": factors[1:]}, {"alpha": factors}, {"phi": factors}]
        return system.common_cause(members, **self.random.choice(models))

    def system(self, most):
        system = sr.series(self.structure(self.random.randint(2, most))).given(self.laws)
        if self.laws and self.random.random() < 0.5:
            system = self.with_common_cause(system)
        is_repaired = any(isinstance(law, sr.Repairable) for law in self.laws.values())
        return (
            system.crews(self.random.randint(1, 2)) if is_repaired and self.random.random() < 0.5 else system
        )


def formulas(seed, most=5):
    """One quantity of each kind, of one system. What symrel refuses with a reason is left out."""
    maker = Maker(seed)
    pick = maker.random.choice
    now, first, cycles = pick([sr.availability, sr.unavailability]), pick(TO_FIRST_FAILURE), pick(LONG_RUN)
    system = maker.system(most)
    for quantity in (now, lambda x: now(x, steady=True), first, cycles):
        try:
            yield quantity(system)
        except sr.ModelError:
            continue
