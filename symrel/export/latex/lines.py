"""Breaking a row of terms and factors into lines."""

from dataclasses import dataclass, replace

from symrel.export.latex.metrics import NOTHING, OPERATOR, Box, bracket_pair

TIMES = Box(r"\times ", OPERATOR)
INDENT = 10.0


@dataclass(frozen=True)
class Piece:
    """What stays on one line.

    Attributes:
        joint: What precedes it within a line.
        opening: What precedes it at the start of a line.
        inside: Whether it continues a term or a bracket.
        new_line: Whether it starts a line in any case.
    """

    box: Box
    joint: Box = NOTHING
    opening: Box = NOTHING
    inside: bool = False
    new_line: bool = False


def preceded(pieces: list[Piece], joint: Box, opening: Box, new_line: bool = False) -> list[Piece]:
    return [replace(pieces[0], joint=joint, opening=opening, new_line=new_line), *pieces[1:]]


def enclosed(before: Box, pieces: list[Piece], after: Box) -> list[Piece]:
    found = [replace(pieces[0], box=before + pieces[0].box), *pieces[1:]]
    return [*found[:-1], replace(found[-1], box=found[-1].box + after)]


def indented(pieces: list[Piece]) -> list[Piece]:
    return [pieces[0], *(replace(piece, inside=True) for piece in pieces[1:])]


def in_brackets(pieces: list[Piece]) -> list[Piece]:
    r"""Brackets of a fixed size, since \left and \right cannot span lines."""
    depth = max(piece.box.brackets for piece in pieces)
    size = "bigg" if any(piece.box.tall for piece in pieces) else "Big" if depth else "big"
    left, right = bracket_pair(depth)
    opening, closing = Box(rf"\{size}l{left}", 7.5, False, depth + 1), Box(rf"\{size}r{right}", 7.5)
    return enclosed(opening, indented(pieces), closing)


def lines_of(pieces: list[Piece], room: float) -> list[str]:
    """As few lines as possible, and those of about equal length: the narrowest room that needs no more."""
    count = len(_starts(pieces, room))
    low, high = 0.6 * room, room
    while count > 1 and high - low > 2:
        middle = (low + high) / 2
        low, high = (low, middle) if len(_starts(pieces, middle)) <= count else (middle, high)
    starts, lines = _starts(pieces, high), []
    for start, end in zip(starts, [*starts[1:], len(pieces)], strict=True):
        first = pieces[start]
        indent = (r"\qquad {}" if first.inside else r"\quad {}") if start else ""
        rest = "".join(piece.joint.tex + piece.box.tex for piece in pieces[start + 1 : end])
        lines.append(indent + first.opening.tex.lstrip() + first.box.tex + rest)
    return lines


def _starts(pieces: list[Piece], room: float) -> list[int]:
    """The pieces that start a line, if each line is filled before the next."""
    starts, used = [0], pieces[0].box.width
    for index, piece in enumerate(pieces[1:], 1):
        used += piece.joint.width + piece.box.width
        if piece.new_line or used > room:
            starts.append(index)
            # A later line starts under the equals sign, which is as wide as one indent.
            used = (INDENT if piece.inside else 0) + piece.opening.width + piece.box.width
    return starts
