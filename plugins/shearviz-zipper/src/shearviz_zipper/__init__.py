"""The conformal map onto any Jordan curve, by the geodesic form of Marshall's zipper method."""

from collections.abc import Callable
from typing import Any

import shearviz as sv


def zipper(curve: Any, center: complex | None = None) -> sv.MapSource:
    """The map onto the inside of a Jordan curve, such as a traced outline in a file.

    `curve` and `center` are what `shearviz.read_curve` takes.
    """
    from shearviz_zipper.mapping import ZipperMap

    return ZipperMap(sv.read_curve(curve, center))


@sv.hookimpl
def shearviz_conformal_maps() -> dict[str, Callable[..., sv.MapSource]]:
    return {"zipper": zipper}
