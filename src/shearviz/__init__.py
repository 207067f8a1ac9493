"""Harmonic shears of conformal maps, their minimal surfaces, and pictures of both."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shearviz.errors import NoLiftError, ShearvizError, ShearvizWarning

if TYPE_CHECKING:
    from shearviz.core.conformal import ConformalMap, PolygonMap
    from shearviz.core.dilatation import Dilatation
    from shearviz.core.jordan import Curve
    from shearviz.core.language import conformal_map, dilatation, polygon, read_curve
    from shearviz.core.points import PolarMesh
    from shearviz.core.sample import Sample
    from shearviz.core.shear import Shear, shear
    from shearviz.core.surface import MinimalSurface, minimal_surface
    from shearviz.core.validation import Comparison, compare
    from shearviz.hookspecs import hookimpl
    from shearviz.protocols import (
        DilatationSource,
        Integrand,
        MapSource,
        Outline,
        QuadratureBackend,
        SingularPoint,
    )
    from shearviz.registry import register
    from shearviz.render.error_maps import plot_error
    from shearviz.render.figure import Figure, arrange
    from shearviz.render.grids import plot_grid
    from shearviz.render.portraits import plot_image, plot_portrait
    from shearviz.render.surfaces import SurfaceFigure, plot_surface
    from shearviz.viewers.desktop import viewer

__all__ = [
    "Comparison",
    "ConformalMap",
    "Curve",
    "Dilatation",
    "DilatationSource",
    "Figure",
    "Integrand",
    "MapSource",
    "MinimalSurface",
    "NoLiftError",
    "Outline",
    "PolarMesh",
    "PolygonMap",
    "QuadratureBackend",
    "Sample",
    "Shear",
    "ShearvizError",
    "ShearvizWarning",
    "SingularPoint",
    "SurfaceFigure",
    "arrange",
    "compare",
    "conformal_map",
    "dilatation",
    "hookimpl",
    "minimal_surface",
    "plot_error",
    "plot_grid",
    "plot_image",
    "plot_portrait",
    "plot_surface",
    "polygon",
    "read_curve",
    "register",
    "shear",
    "viewer",
]

__version__ = "0.1.0"

# Each name is imported on first use, so that computing never waits for VTK.
_HOMES = {
    "hookspecs": ["hookimpl"],
    "protocols": [
        "DilatationSource",
        "Integrand",
        "MapSource",
        "Outline",
        "QuadratureBackend",
        "SingularPoint",
    ],
    "registry": ["register"],
    "core.conformal": ["ConformalMap", "PolygonMap"],
    "core.dilatation": ["Dilatation"],
    "core.jordan": ["Curve"],
    "core.language": ["conformal_map", "dilatation", "polygon", "read_curve"],
    "core.points": ["PolarMesh"],
    "core.sample": ["Sample"],
    "core.shear": ["Shear", "shear"],
    "core.surface": ["MinimalSurface", "minimal_surface"],
    "core.validation": ["Comparison", "compare"],
    "render.error_maps": ["plot_error"],
    "render.figure": ["Figure", "arrange"],
    "render.grids": ["plot_grid"],
    "render.portraits": ["plot_image", "plot_portrait"],
    "render.surfaces": ["SurfaceFigure", "plot_surface"],
    "viewers.desktop": ["viewer"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'shearviz' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"shearviz.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
