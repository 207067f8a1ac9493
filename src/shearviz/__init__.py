"""Harmonic shears of conformal maps, their minimal surfaces, and pictures of both."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shearviz.errors import NoLiftError, ShearvizError, ShearvizWarning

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
    "core.language": ["conformal_map", "dilatation", "polygon"],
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
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'shearviz' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"shearviz.{_HOME_OF[name]}"), name)
    return globals()[name]
