"""A minimal surface as PyVista datasets: the sheet and its parameter lines."""

from functools import lru_cache
from typing import Any

import numpy as np

from shearviz.core.patch import Patch
from shearviz.errors import ShearvizError
from shearviz.protocols import Array
from shearviz.render.figure import polylines


@lru_cache(maxsize=4)
def _triangles(radii: int, angles: int) -> Array:
    """One point at the centre, a fan round it, and rings that close on themselves."""
    ring = 1 + np.arange((radii - 1) * angles).reshape(radii - 1, angles)
    turned = np.roll(ring, -1, axis=1)
    corners = [
        (np.zeros(angles, int), ring[0], turned[0]),
        (ring[:-1], ring[1:], turned[1:]),
        (ring[:-1], turned[1:], turned[:-1]),
    ]
    return np.concatenate([np.stack(three, axis=-1).reshape(-1, 3) for three in corners])


def _flat(values: Array) -> Array:
    """Mesh values in the order of the points, with the centre once."""
    return values.reshape(-1, *values.shape[2:])[values.shape[1] - 1 :]


def _along_lines(patch: Patch, values: Array) -> list[Array]:
    circles = [np.vstack([values[k], values[k, :1]]) for k in patch.circles]
    return circles + [values[:, k] for k in patch.rays]


def sheet_and_lines(patch: Patch, associate: float) -> tuple[Any, Any]:
    import pyvista as pv

    grid, z = patch.points(associate), patch.mesh.z
    disk = np.stack([z.real, z.imag, np.zeros(z.shape)], axis=-1)
    sheet = pv.PolyData.from_regular_faces(_flat(grid), _triangles(*patch.mesh.shape), deep=True)
    sheet.point_data["disk"] = _flat(disk)
    sheet.point_data["curvature"] = _flat(patch.curvature)
    sheet.point_data["Normals"] = _flat(patch.normals)
    lines = polylines(_along_lines(patch, grid))
    lines.point_data["disk"] = np.concatenate(_along_lines(patch, disk))
    if patch.reach < np.inf:
        sheet, lines = (_clipped(data, grid[0, 0], patch.reach) for data in (sheet, lines))
        if not sheet.n_cells:
            raise ShearvizError("Clipping leaves nothing of the surface. Choose a larger value.")
        sheet = sheet.triangulate()
        normals = sheet.point_data["Normals"]
        normals /= np.linalg.norm(normals, axis=1)[:, None]
    sheet.point_data.active_normals_name = "Normals"
    sheet.point_data["height"] = np.array(sheet.points[:, 2])
    return sheet, lines


def _clipped(data: Any, center: Array, reach: float) -> Any:
    """The part within a cylinder. Wall and lids are cut apart, for a sharp rim."""
    from pyvista import wrap
    from vtkmodules.vtkFiltersCore import vtkClipPolyData

    for axes in (slice(0, 2), slice(2, 3)):
        room = reach - np.linalg.norm(np.asarray(data.points)[:, axes] - center[axes], axis=1)
        if not len(room) or room.min() >= 0:
            continue
        data.point_data["room"] = room
        data.point_data.active_scalars_name = "room"
        clip = vtkClipPolyData()
        clip.SetInputData(data)
        clip.Update()
        data = wrap(clip.GetOutput())
        data.point_data.pop("room", None)
    return data
