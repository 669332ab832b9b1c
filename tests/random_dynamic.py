"""Seeded random dynamic fault trees, as Galileo text."""

import random

RATES = (0.25, 0.5, 1, 1, 1, 2)


class Tree:
    """A tree of static, priority and spare gates, with shared events and spares, and some rules.

    `ordinary` leaves out the few constructs that Storm does not treat by its own definitions.
    """

    def __init__(self, seed, ordinary=True):
        self.random, self.ordinary = random.Random(seed), ordinary
        self.lines, self.events, self.gates, self.spares, self.running = [], [], [], [], []
        self.budget = self.random.randint(4, 9)
        self.like = self.random.random() < 0.4  # Equal rates make parts that can be counted.
        top = self.gate(3, self.running, shares=True)
        for _ in range(self.random.choice([0, 1, 1, 2, 3])):
            self.rule()
        self.text = "\n".join([f"toplevel {top};", *self.lines, ""])

    def event(self, may_be_fixed=False):
        self.events.append(name := f"e{len(self.events)}")
        law = f"lambda={1 if self.like else self.random.choice(RATES)}"
        if may_be_fixed and self.random.random() < 0.08:
            law = f"prob={self.random.choice([0.25, 0.5, 1])}"
        elif not self.ordinary and self.random.random() < 0.1:
            law += " phases=2"
        self.lines.append(f"{name} {law} dorm={self.random.choice([0, 0.5] if self.like else [0, 0.25, 1])};")
        return name

    def define(self, kind, inputs):
        self.gates.append(name := f"g{len(self.gates)}")
        self.lines.append(f"{name} {kind} {' '.join(inputs)};")
        return name

    def part(self, depth, module, shares):
        """`module` holds the nodes that are woken with this one, and so can be shared with it."""
        if module and self.random.random() < 0.25:
            return self.random.choice(module)
        if depth and len(self.events) < self.budget and self.random.random() < 0.6:
            name = self.gate(depth - 1, module, shares)
        else:
            name = self.event(may_be_fixed=module is self.running)
        module.append(name)
        return name

    def gate(self, depth, module, shares):
        kind = self.random.choice(["and", "or", "or", "vot2", "pand", "por", "wsp", "wsp", "wsp"])
        if kind == "wsp":
            return self.spare_gate(depth, shares)
        count = 3 if kind == "vot2" else self.random.choice([2, 2, 3])
        inputs = list(dict.fromkeys(self.part(depth, module, shares) for _ in range(count)))
        inputs += [self.event() for _ in range(2 - len(inputs))]
        if kind in ("pand", "por") and not self.ordinary:
            kind += self.random.choice(["", "-excl"])
        return self.define(kind, inputs)

    def spare_gate(self, depth, shares):
        spares = [x for x in self.spares if shares and self.random.random() < 0.6][:2]
        self.random.shuffle(spares)
        if not spares or self.random.random() < 0.3:
            spares.append(self.part(min(depth, 1), [], shares=False))
            self.spares += spares[-1:]
        primary = self.part(min(depth, 1), [], shares=False)
        return self.define("wsp", [primary, *spares])

    def rule(self):
        kind = self.random.choice(["fdep", "fdep", "pdep=0.25", "seq", "mutex"])
        nodes = [x for x in self.events + self.gates if not self.is_rule(x)]
        if kind in ("seq", "mutex"):
            inputs = self.random.sample(nodes, min(len(nodes), self.random.choice([2, 2, 3])))
        else:
            dependents = self.random.sample(
                self.events, min(len(self.events), self.random.choice([1, 1, 2, 3]))
            )
            others = [x for x in nodes if x not in dependents]
            inputs = [self.random.choice(others) if self.random.random() < 0.6 else self.event(), *dependents]
        self.define(kind, inputs)

    def is_rule(self, name):
        kinds = ("fdep", "pdep", "seq", "mutex")
        return any(line.startswith(f"{name} {kind}") for line in self.lines for kind in kinds)
