"""The harmonic conjugate method, with rational functions in both directions.

If u is harmonic with boundary values −log|w − center|, and v is its conjugate, then
(w − center)·exp(u + iv) maps the inside of the curve onto the disk. Its inverse is fitted to the
boundary values.
"""

import warnings

import numpy as np
from threadpoolctl import threadpool_limits

import shearviz as sv
from shearviz_conjugate.boundary import Boundary
from shearviz_conjugate.rational import (
    DiskRational,
    aaa_poles,
    clustered,
    orthogonal_powers,
    solve,
)

MAX_CORNERS = 24
_WARN_ABOVE, _REFUSE_ABOVE = 1e-4, 0.05


class ConjugateMap:
    """φ(0) = center and φ'(0) > 0.

    `accuracy` is the largest distance between a point of the curve and the image of its point of
    the circle, over the curve's size. It is measured at the fitted points and between them.
    """

    name = "conjugate"

    def __init__(self, curve: sv.Curve) -> None:
        if len(curve.corners) > MAX_CORNERS:
            raise sv.ShearvizError(
                f"conjugate takes at most {MAX_CORNERS} corners, and this curve has "
                f"{len(curve.corners)}. Smooth it, or use zipper or polygon."
            )
        self.center, self.outline = curve.center, curve.points
        boundary = Boundary(curve)
        self._size = boundary.size
        # These matrices are too small for threads, which can make their SVDs thrice as slow.
        with np.errstate(all="ignore"), threadpool_limits(1):
            fits = [_fit(boundary, effort=0)]
            if fits[0][0] > (1e-6 if len(curve.corners) else 1e-11):
                fits.append(_fit(boundary, effort=1))
        self.accuracy, self.rational = min(fits, key=lambda fit: fit[0])
        problem = (
            f"conjugate misses the curve by {self.accuracy:.0e} of its size. The curve is rough, "
            "elongated or deeply indented; zipper copes better with those."
        )
        if not self.accuracy <= _REFUSE_ABOVE:
            raise sv.ShearvizError(problem)
        if self.accuracy > _WARN_ABOVE:
            warnings.warn(problem, sv.ShearvizWarning, stacklevel=2)
        slope = self.rational.derivative(np.zeros(1, complex))[0]
        self._turn = abs(slope) / slope

    def value(self, z: np.ndarray) -> np.ndarray:
        return self.center + self._size * self.rational(self._turn * z)

    def derivative(self, z: np.ndarray) -> np.ndarray:
        return self._size * self._turn * self.rational.derivative(self._turn * z)


def _fit(boundary: Boundary, effort: int) -> tuple[float, DiskRational]:
    """The accuracy and the map. More effort means more poles."""
    corners = len(boundary.corners)
    per_corner = min(36 + 20 * effort, (300 + 300 * effort) // max(corners, 1))
    data = -np.log(np.abs(boundary.plain))
    fits = [(25, 6), (60, 3), (40, 16)][: 1 + 2 * effort]
    adapted = boundary.outside(np.concatenate([aaa_poles(boundary.plain, data, *f) for f in fits]))
    w, plain = boundary.samples(adapted)
    poles = np.append(adapted, boundary.outside(boundary.corner_poles(per_corner)))
    z, miss = _to_circle(w, poles, 30 + 30 * effort)

    distances = np.abs(w - boundary.corners[:, None])
    # No pole may come closer to a corner's point of the circle than that point is known.
    least = np.clip(10 * (miss * (distances < 0.05)).max(axis=1), boundary.least_z, 0.1)
    at_corners = z[distances.argmin(axis=1), None] * (1 + clustered(per_corner + 10, least))
    distinct = plain[np.sort(np.unique(z[plain], return_index=True)[1])]
    adapted = aaa_poles(z[distinct], w[distinct], (30 if corners else 80) * (1 + effort))
    weights = np.sqrt(np.abs(z[1::2] - z[::2])) + 1e-5
    poles = np.append(adapted, at_corners)
    rational = DiskRational(z[::2], w[::2], weights, poles, float(np.median(miss)))
    return float(np.nan_to_num(np.abs(rational(z) - w).max(), nan=np.inf)), rational


def _to_circle(w: np.ndarray, poles: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Solve the Dirichlet problem: each sample's point of the circle, and the error of u there."""
    u, points = -np.log(np.abs(w)), np.append(w, 0)
    basis = np.hstack([orthogonal_powers(points, degree), 1 / (points[:, None] - poles)])
    fitted, count = basis[:-1:2], basis.shape[1]
    weights = np.sqrt(np.abs(w[1::2] - w[::2]))
    found = solve(np.hstack([fitted.real, -fitted.imag[:, 1:]]), u[::2], weights)
    analytic = basis @ (found[:count] + 1j * np.append(0, found[count:]))
    v = analytic[:-1].imag - analytic[-1].imag
    return np.exp(1j * (np.angle(w) + v)), np.abs(analytic[:-1].real - u)
