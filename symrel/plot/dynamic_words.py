"""What a diagram writes on the gates of a dynamic fault tree, and says of them below."""

from symrel.model import dynamic_gates
from symrel.model.structure import DynamicGate, Node
from symrel.plot.labels import value_in_unicode

_MEANINGS = {
    dynamic_gates.PriorityAnd: "PAND fails if all its branches fail, from the top one down.",
    dynamic_gates.PriorityOr: "POR fails if its top branch fails before the others.",
    dynamic_gates.Spare: "A spare gate goes on to the next branch that works and that no gate has taken.",
    dynamic_gates.Dependency: "FDEP fails what it points to, and PDEP does with the probability shown.",
    dynamic_gates.InSequence: "Under SEQ the branches can fail only from the top one down.",
    dynamic_gates.Mutex: "Under MUTEX only one branch can fail.",
    dynamic_gates.Dormant: "DORMANT gives some spares a dormancy of their own.",
    dynamic_gates.Order: "Under ORDER, events that are due at one moment fail from the top one down.",
    dynamic_gates.Aside: "What is ASIDE feeds no gate, but can take spares.",
}


def inscription(gate: DynamicGate, decimal: bool) -> str:
    value = value_in_unicode(gate.value, decimal)
    if isinstance(gate, dynamic_gates.Spare):
        return {0: "cold spares", 1: "hot spares"}.get(gate.value, f"spares, dormancy {value}")
    if gate.exclusive:
        return f"{gate.name.upper()} exclusive"
    return f"{gate.name.upper()} {value}" if gate.keyword and gate.value != gate.usual else gate.name.upper()


def explanations(root: Node) -> list[str]:
    """A sentence for each kind of gate in the structure."""
    kinds = {type(gate) for gate in dynamic_gates.dynamic_gates_in(root)}
    return [sentence for kind, sentence in _MEANINGS.items() if kind in kinds]
