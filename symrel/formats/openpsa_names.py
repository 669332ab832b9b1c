"""The definitions of an Open-PSA model, and what each reference in it means."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from symrel.errors import counted, listing, unknown
from symrel.formats.definitions import in_order
from symrel.formats.xml_tree import Element

EVENTS = ("gate", "basic-event", "house-event")
EVENT_REFERENCES = frozenset((*EVENTS, "event"))
DEEPEST_COMPONENT = 100
_DEFINITIONS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("model-data", "define-fault-tree", "define-component")
_CCF_GROUP = "define-CCF-group"
_REMARKS = ("label", "attributes")
_EVENT_TREE_PARTS = (
    "define-event-tree define-initiating-event define-initiating-event-group define-consequence "
    "define-consequence-group define-rule test-initiating-event test-functional-event"
)
_EXTERNALS = "extern-function define-extern-function define-extern-library"
_UNSUPPORTED = {
    "define-substitution": "substitutions",
    **dict.fromkeys(("define-alignment", "define-mission"), "mission phases"),
    **dict.fromkeys(_EXTERNALS.split(), "external functions"),
    **dict.fromkeys(_EVENT_TREE_PARTS.split(), "event trees"),
}


@dataclass(eq=False, slots=True)
class Definition:
    """A gate, a basic event, a house event, a parameter or a factor of a common-cause group.

    Attributes:
        name: Unique among the events, or among the parameters. It is the full path if it is private.
        scope: The fault tree and the components that it stands in, the outermost first.
        body: Its formula or its value.
        references: The definition that each reference in the body means.
    """

    kind: str
    name: str
    scope: tuple[str, ...]
    element: Element
    body: Element | None
    references: dict[Element, "Definition"] = field(default_factory=dict)


@dataclass(frozen=True)
class CcfGroup:
    """A common-cause group. It defines its members, each with the group's distribution as its value."""

    name: str
    element: Element
    members: tuple[Definition, ...]
    factors: tuple[Definition, ...]


class Definitions:
    """All the definitions in the files of one model, with their references resolved."""

    def __init__(self, roots: Iterable[Element]) -> None:
        self._all: list[Definition] = []
        # Both are by name and by full path. Events share one name space, and parameters have another.
        self.events: dict[str, Definition] = {}
        self._parameters: dict[str, Definition] = {}
        self.ccf_groups: dict[str, CcfGroup] = {}
        for root in roots:
            if root.tag != "opsa-mef":
                raise root.error(f"expected an Open-PSA model, <opsa-mef>, not <{root.tag}>")
            _refuse_unsupported(root)
            self._collect(root, scope=(), private=False, depth=0)
        self._any_paths = any("." in definition.name for definition in self._all)
        for owner in self._all:
            for element in owner.body.descendants() if owner.body else ():
                if element.tag in EVENT_REFERENCES or element.tag == "parameter":
                    owner.references[element] = self._resolve(element, owner)

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self._all if definition.kind == kind]

    def in_order(self, kind: str) -> list[Definition]:
        """The gates, or the parameters, each after those that it uses."""
        named = {definition.name: definition for definition in self.of_kind(kind)}
        uses = {name: [d.name for d in named[name].references.values() if d.kind == kind] for name in named}
        return [named[name] for name in in_order(uses, kind, lambda at, text: named[at].element.error(text))]

    def _collect(self, container: Element, scope: tuple[str, ...], private: bool, depth: int) -> None:
        """Take in the definitions of a container, and of the containers inside it."""
        if depth > DEEPEST_COMPONENT:
            raise container.error(f"components nest past the limit of {DEEPEST_COMPONENT} levels")
        for element in container.children:
            if element.tag in _DEFINITIONS:
                self._define(element, scope, _is_private(element, private))
            elif element.tag == _CCF_GROUP:
                self._define_group(element, scope, _is_private(element, private))
            elif element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else (*scope, element.need("name"))
                self._collect(element, inner, _is_private(element, private), depth + 1)
            elif element.tag not in _REMARKS:
                raise element.error(
                    unknown("element", element.tag, (*_DEFINITIONS, _CCF_GROUP, *_CONTAINERS))
                )

    def _define(self, element: Element, scope: tuple[str, ...], private: bool) -> None:
        kind, name = _DEFINITIONS[element.tag], element.need("name")
        bodies = [child for child in element.children if child.tag not in _REMARKS]
        if len(bodies) > 1 or (not bodies and kind in ("gate", "parameter")):
            what = "formula" if kind == "gate" else "value"
            raise element.error(f"{kind} {name!r} must hold one {what}, not {len(bodies)}")
        self._register(kind, element, bodies[0] if bodies else None, scope, private)

    def _define_group(self, element: Element, scope: tuple[str, ...], private: bool) -> None:
        name = ".".join((*scope, element.need("name"))) if private else element.need("name")
        if name in self.ccf_groups:
            raise element.error(f"the common-cause group {name!r} is defined twice")
        members, distribution, factors = _parts_of_group(element)
        group = self.ccf_groups[name] = CcfGroup(
            name,
            element,
            tuple(self._register("basic-event", x, distribution, scope, private) for x in members),
            tuple(Definition("factor", name, scope, x, x.children[0]) for x in factors),
        )
        self._all += group.factors

    def _register(
        self, kind: str, element: Element, body: Element | None, scope: tuple[str, ...], private: bool
    ) -> Definition:
        name = element.need("name")
        path = ".".join((*scope, name))
        definition = Definition(kind, path if private else name, scope, element, body)
        table = self._parameters if kind == "parameter" else self.events
        for key in (definition.name, path):
            if (first := table.setdefault(key, definition)) is not definition:
                place = f"{first.element.source.name}, line {first.element.line}"
                raise element.error(f"{key!r} is defined twice; it is also the {first.kind} in {place}")
        self._all.append(definition)
        return definition

    def _resolve(self, reference: Element, owner: Definition) -> Definition:
        """The definition that a reference in the body of `owner` means."""
        name, kind = reference.need("name"), reference.tag
        table = self._parameters if kind == "parameter" else self.events
        if kind == "event":
            kind = reference.attributes.get("type", "event").strip()
        if reference.children:
            raise reference.error(f"the reference to {name!r} cannot hold <{reference.children[0].tag}>")
        found = table.get(name)  # Where every name is public, no scope can hide this one.
        if found is None or self._any_paths or "." in name:
            found = _in_scope(reference, kind, table, owner.scope)
        if found is None:
            message = unknown(kind, name, (d.name for d in table.values() if kind in ("event", d.kind)))
            advice = f"used by {owner.name!r}; if another file defines it, load both"
            raise reference.error(f"{message} ({advice})")
        if kind not in ("event", found.kind):
            raise reference.error(f"{name!r} is used as a {kind} but defined as a {found.kind}")
        return found


def _parts_of_group(group: Element) -> tuple[list[Element], Element, list[Element]]:
    """The members of a common-cause group, the expression of its distribution, and its factors."""
    _require_only(group, "members", "distribution", "factors", "factor", *_REMARKS)
    members, distribution = _single(group, "members"), _single(group, "distribution")
    _require_only(members, "basic-event")
    check_arity(distribution, 1, 1)
    factors = []
    for child in group.children:
        if child.tag == "factors":
            _require_only(child, "factor")
            factors += child.children
        elif child.tag == "factor":
            factors.append(child)
    for member in members.children:
        check_arity(member, 0, 0)
    for factor in factors:
        check_arity(factor, 1, 1)
    return members.children, distribution.children[0], factors


def _require_only(parent: Element, *tags: str) -> None:
    for child in parent.children:
        if child.tag not in tags:
            raise child.error(f"<{parent.tag}> cannot hold <{child.tag}>; it takes {listing(tags)}")


def _single(group: Element, tag: str) -> Element:
    if len(found := group.all(tag)) != 1:
        raise group.error(f"<{group.tag}> {group.need('name')!r} must hold one <{tag}>, not {len(found)}")
    return found[0]


def _in_scope(
    reference: Element, kind: str, table: dict[str, Definition], scope: tuple[str, ...]
) -> Definition | None:
    """The container's own definition; otherwise the only one that can be seen from it.

    As in SCRAM, a definition of another kind does not hide one of the kind that is asked for.
    """
    name = reference.need("name")
    seen = [table.get(".".join((*scope[:depth], name))) for depth in range(len(scope), -1, -1)]
    outer = list(dict.fromkeys(definition for definition in seen if definition))
    outer = [definition for definition in outer if kind in ("event", definition.kind)] or outer[:1]
    if len(outer) > 1 and outer[0] is not seen[0]:
        raise reference.error(f"{name!r} may be {outer[0].name!r} or {outer[1].name!r}; write its full path")
    return outer[0] if outer else None


def _is_private(element: Element, inherited: bool) -> bool:
    role = element.attributes.get("role")
    if role is not None and role.strip() not in ("private", "public"):
        raise element.error(unknown("role", role, ("private", "public")))
    return inherited if role is None else role.strip() == "private"


def _refuse_unsupported(root: Element) -> None:
    for element in root.descendants():
        if element.tag in _UNSUPPORTED:
            name = f" {element.attributes['name']!r}" if "name" in element.attributes else ""
            raise element.error(f"<{element.tag}>{name}: {_UNSUPPORTED[element.tag]} are not supported")
        if element.tag == "include":
            raise element.error("<include> is not followed; remove it, and load the files together")
        if element.text and element.tag != "label":
            raise element.error(f"<{element.tag}> cannot hold the text {element.text.strip()[:40]!r}")


def check_arity(element: Element, fewest: int, most: int | None) -> None:
    """Refuse an element with too few or too many arguments. `most` is None where any number will do."""
    count = len(element.children)
    if most is None and count < fewest:
        raise element.error(f"<{element.tag}> takes at least {counted(fewest, 'argument')}, not {count}")
    if most is not None and not fewest <= count <= most:
        wanted = counted(most, "argument") if fewest == most else f"{fewest} to {most} arguments"
        raise element.error(f"<{element.tag}> takes {wanted}, not {count}")
