"""The grammar of structure text, such as `valve & (pump_a | pump_b)`, for Lark."""

LONGEST_STRUCTURE = 2_000_000
GRAMMAR = r"""
?start: any
?any: all ("|" all)*
?all: part ("&" part)*
?part: name | "(" any ")" | NAME "(" argument ("," argument)* ","? ")" -> call
?argument: any | name "[" NAME ".." NAME "]" -> span | NAME "=" (any | NUMBER) -> keyword
name: NAME | QUOTED
NAME: /\w+(?:-\w+|\.\w+)*/
NUMBER.2: /[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?(%|\/[0-9]+)?(?=\s*[,)])/
QUOTED: /"[^"\n]+"|'[^'\n]+'/
%ignore /\s+/
"""
