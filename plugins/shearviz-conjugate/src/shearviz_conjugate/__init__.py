"""The conformal map onto a curve as a rational function, by the harmonic conjugate method."""

from collections.abc import Callable
from typing import Any

import shearviz as sv


def conjugate(curve: Any, center: complex | None = None) -> sv.MapSource:
    """The map onto the inside of a piecewise smooth curve, as a rational function.

    `curve` and `center` are what `shearviz.read_curve` takes.
    """
    from shearviz_conjugate.mapping import ConjugateMap

    return ConjugateMap(sv.read_curve(curve, center))


@sv.hookimpl
def shearviz_conformal_maps() -> dict[str, Callable[..., sv.MapSource]]:
    return {"conjugate": conjugate}
