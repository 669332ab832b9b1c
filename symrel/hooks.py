"""Services of an outer layer that an inner one calls. The package sets them, so imports make no circle."""

from collections.abc import Callable


def _no_picture(system: object) -> str | None:
    return None


# This gives the SVG that Jupyter shows for a System.
inline_picture: Callable[[object], str | None] = _no_picture
