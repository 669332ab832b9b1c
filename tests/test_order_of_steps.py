import symrel as sr

BRIDGE = sr.from_paths([["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]])


def test_steps_name_components_in_natural_order():
    steps = [step.text for step in sr.redundancy_gain(BRIDGE.given("p"), order=1).steps]
    assert "The reliability of a, b, c, d, e." in steps
    assert "A duplicate in parallel raises the reliability of each of a, b, c, d, e." in steps
    assert [text for text in steps if "coefficient" in text] == [f"The coefficient for {x}." for x in "abcde"]
    numbered = sr.reliability(sr.series("x10", "x9").given("p"))
    assert numbered.steps[1].text == "The reliability of x9, x10."


def test_the_system_and_its_tables_keep_the_order_of_first_appearance():
    assert BRIDGE.components == tuple("adbec")
    assert ("d", "b") in sr.derivatives(BRIDGE, 2)
