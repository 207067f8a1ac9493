"""The inverse of any map, by Newton's method in the hyperbolic metric."""

from typing import TYPE_CHECKING

import numpy as np

from shearviz.core import evaluation
from shearviz.core.fields import Field
from shearviz.core.points import PolarMesh
from shearviz.errors import ShearvizError, show_number, warn
from shearviz.numerics.elementary import EPS, SAME_POINT, nearest_on_circle
from shearviz.protocols import Array
from shearviz.quadrature.graded import Graded

if TYPE_CHECKING:
    from shearviz.core.conformal import ConformalMap

_NEIGHBOURS = 48


class Inverter:
    """Holds seeds all over the disk, denser near singular points, and their images."""

    def __init__(self, phi: "ConformalMap") -> None:
        from scipy.spatial import KDTree

        self.phi = phi
        corners = np.sort(np.angle(phi._singular.points))
        between = (corners + np.append(corners[1:], corners[:1] + 2 * np.pi)) / 2
        field = Field("phi", phi)
        meshes = [PolarMesh(1 - np.geomspace(1, 1e-3, 24), np.arange(256) * (np.pi / 128) + 0.01)]
        if len(corners):
            gap = np.diff(corners, append=corners[0] + 2 * np.pi).min()
            depth = np.clip(gap / 100, 3e-15 + SAME_POINT, 1e-8)
            radii = 1 - np.geomspace(0.3, depth, 2 * int(-np.log(depth)))
            meshes.append(PolarMesh(radii, np.concatenate([corners, between])))
        z = np.concatenate([mesh.z.ravel() for mesh in meshes])
        w = np.concatenate([evaluation.on_mesh(field, Graded(), m)[0].ravel() for m in meshes])
        kept = np.isfinite(w)
        self.z, self.w = z[kept], w[kept]
        # Within a factor of four, the distance from each image to the boundary.
        self.room = np.abs(phi._raw_derivative(self.z)) * (1 - np.abs(self.z) ** 2)
        self.tree = KDTree(np.column_stack([self.w.real, self.w.imag]))
        known = [p for p in phi.singular_points if p.value is not None]
        self.vertices = {complex(p.value or 0): p.point for p in reversed(known)}

    def __call__(self, w: Array, guess: Array | None) -> Array:
        if not np.isfinite(w).all():
            raise ShearvizError("The inverse takes finite points only.")
        z, residual = np.zeros(len(w), complex), np.full(len(w), np.inf)
        open_ = np.ones(len(w), bool)
        for k in np.flatnonzero(np.isin(w, list(self.vertices))):
            z[k], open_[k] = self.vertices[w[k]], False
        for attempt in range(-(guess is not None), 6):
            todo = np.flatnonzero(open_)
            if not len(todo):
                break
            if attempt < 0 and guess is not None:
                start = np.nan_to_num(guess[todo])
                start /= np.maximum(np.abs(start), 1)
            else:
                start = self._seed(w[todo], attempt)
            found, miss, done = self._newton(start, w[todo])
            better = done | (miss < residual[todo])
            z[todo[better]], residual[todo[better]] = found[better], miss[better]
            open_[todo[done]] = False
        if open_.any():
            z[open_] = self._beyond_doubles(z[open_], w[open_])
        return z

    def _seed(self, w: Array, attempt: int) -> Array:
        """The seeds that see w best, which the nearest need not: a slit may lie between."""
        count = min(_NEIGHBOURS * 4**attempt // 4, len(self.z), 4_000_000 // len(w) + 12)
        distance, index = self.tree.query(np.column_stack([w.real, w.imag]), count)
        step = (w[:, None] - self.w[index]) / self.phi._raw_derivative(self.z[index])
        score = distance / self.room[index]
        score *= np.where(np.abs(self.z[index] + step) > 1 + 0.2 * np.abs(step), 8, 1)
        rank = np.argsort(score, axis=1)[:, min(attempt // 2, count - 1)]
        return self.z[index[np.arange(len(w)), rank]]

    def _newton(self, z: Array, w: Array) -> tuple[Array, Array, Array]:
        phi = self.phi
        miss, trust = phi._raw(z) - w, np.ones(len(z))
        allowed = np.zeros(len(z))
        active = np.arange(len(z))
        for _ in range(150):
            here = z[active]
            slope = phi._raw_derivative(here)
            level = EPS * (np.abs(w[active]) + abs(phi.center) + phi._scale + np.abs(slope))
            allowed[active] = np.nan_to_num(level, posinf=0)
            moving = (np.abs(miss[active]) > allowed[active]) & (trust[active] > 1e-3)
            active, here, slope = active[moving], here[moving], slope[moving]
            if not len(active):
                break
            step = np.nan_to_num(-miss[active] / slope) * trust[active]
            # Stay within reach of the linear model, and off the singular points.
            clear = np.minimum(phi._singular.distance(here), 1)
            step *= np.minimum(1, 0.8 * clear / np.maximum(np.abs(step), 1e-300))
            trial = here + step
            trial /= np.maximum(np.abs(trial), 1)
            trial_miss = phi._raw(trial) - w[active]
            better = np.abs(trial_miss) < np.abs(miss[active]) * (1 - 1e-3 * trust[active] ** 2)
            better |= (np.abs(trial_miss) < np.abs(miss[active])) & (np.abs(step) > 0.1 * clear)
            z[active[better]], miss[active[better]] = trial[better], trial_miss[better]
            near = np.abs(miss[active]) < 16 * allowed[active]
            trust[active] = np.where(better, np.minimum(1, 2 * trust[active]), trust[active] / 4)
            trust[active[near & ~better]] = 0
        size = np.abs(self.w - phi.center).max() if phi.accuracy else 0
        slack = 256 * allowed + 4 * phi.accuracy * size * (np.abs(z) > 1 - 1e-12)
        apart = phi._singular.distance(z) > SAME_POINT
        return z, np.abs(miss), np.abs(miss) <= np.where(apart, slack, 1e-13 * phi._scale)

    def _beyond_doubles(self, z: Array, w: Array) -> Array:
        """The singular point itself for a preimage within rounding of it. Otherwise raise."""
        index, distance = nearest_on_circle(self.phi._singular.points, z)
        inside = distance <= 4 * SAME_POINT
        if hasattr(self.phi.source, "contains"):
            inside = self.phi.source.contains(w)
            if (distance[inside] > 1e-11).any():
                lost = w[inside & (distance > 1e-11)][0]
                raise ShearvizError(f"The inverse did not converge at w = {show_number(lost, 16)}.")
        elif inside.any():
            # The image near the singular point must run on toward w, without passing it by.
            slope = self.phi._raw_derivative(z * (1 - SAME_POINT))
            ahead = (w - self.phi._raw(z * (1 - SAME_POINT))) / (slope * z)
            inside &= (ahead.real > 0) & (np.abs(ahead.imag) < 4 * SAME_POINT)
        if not inside.all():
            raise ShearvizError(
                f"The point {show_number(w[~inside][0], 16)} is not in the image of {self.phi.name}"
                ", so it has no preimage. Give points of the image."
            )
        warn(
            f"The preimages of {len(w):,} of the points, such as {show_number(w[0])}, lie within "
            "rounding of a singular point. That point is returned, and φ does not take it back to w."
        )
        return self.phi._singular.points[index]
