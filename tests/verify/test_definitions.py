"""Everything that can be derived has an independent definition, and nothing else is passed."""

import pytest
import sympy

import symrel as sr
from symrel.algebra.record import Record
from symrel.discovery import classes_by, subclasses_in
from symrel.laws.registry import known_laws
from symrel.model.common_causes import CommonCauses
from symrel.model.common_load import CommonLoad
from symrel.model.crews import SharedRepair
from symrel.model.dependence import Dependence
from symrel.model.identical import Identical
from symrel.model.indexed import Indexed
from symrel.model.selective_assembly import SelectiveAssembly
from symrel.model.submodel import Submodel
from symrel.quantities.importance import MEASURES
from symrel.quantities.reliability import Reliability
from symrel.quantity import Quantity
from symrel.verify.dependences import dependence_of
from symrel.verify.laws.definition import LawDefinition, law_of
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.submodels import submodel_of


def test_every_law_has_a_definition():
    assert set(known_laws()) == set(classes_by("kind", "symrel.verify.laws", LawDefinition))


def test_two_classes_may_not_share_a_name():
    base = type("Base", (), {})
    twins = [type(x, (base,), {"name": "twin", "__module__": "symrel.laws.twins"}) for x in ("One", "Two")]
    with pytest.raises(sr.SymrelError, match=f"{twins[0].__name__} and Two have one name"):
        classes_by("name", "symrel.laws", base)


def test_no_two_laws_are_implied_by_the_same_columns():
    columns = [frozenset(law.parameters) for law in known_laws().values() if law.implied_by_columns]
    assert len(set(columns)) == len(columns)


def test_every_quantity_has_a_definition():
    named = set(classes_by("name", "symrel.quantities", Quantity))
    assert named | set(MEASURES) == set(classes_by("kind", "symrel.verify.quantities", QuantityDefinition))


def test_every_dependence_and_submodel_has_a_definition():
    dependences = [
        SelectiveAssembly((("a", "b"),)),
        CommonLoad(sympy.S.Half),
        SharedRepair(()),
        CommonCauses(()),
    ]
    submodels = [Identical(sympy.S(3), sympy.S(2)), Indexed(sympy.S(3), sympy.S(3))]
    assert set(map(type, dependences)) == set(subclasses_in("symrel.model", Dependence))
    assert set(map(type, submodels)) == set(subclasses_in("symrel.model", Submodel))
    assert all(dependence_of(x.record).kind == x.record.kind for x in dependences)
    assert all(submodel_of(x.record).kind == x.record.kind for x in submodels)


@pytest.mark.parametrize("find", [law_of, dependence_of, submodel_of])
def test_an_unknown_kind_raises(find):
    with pytest.raises(sr.SymrelError, match="'unheard_of' has no independent definition"):
        find(Record("unheard_of"))


def test_a_quantity_without_a_definition_is_never_passed():
    unheard_of = type("UnheardOf", (Reliability,), {"name": "unheard_of", "__module__": __name__})
    with pytest.raises(sr.SymrelError, match="no independent definition"):
        sr.Formula(unheard_of.of(sr.series("a", "b"))).verify()
