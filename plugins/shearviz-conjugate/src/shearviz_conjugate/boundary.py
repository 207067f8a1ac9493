"""Where to sample a curve, and where the poles at its corners go."""

import numpy as np
import shapely

import shearviz as sv
from shearviz_conjugate.rational import clustered

_SAMPLES = 1000
_MOST_SAMPLES = 6000


class Boundary:
    """A curve, moved so that its centre is 0 and scaled so that its size is 1.

    `plain` holds about a thousand of its points, the given ones where there are enough.
    """

    def __init__(self, curve: sv.Curve) -> None:
        self._curve, self._count = curve, len(curve.points)
        self.size = float(np.abs(curve.points - curve.center).max())
        lengths = np.abs(np.roll(curve.points, -1) - curve.points)
        self._arc = np.append(0, np.cumsum(lengths)) / lengths.sum()
        kept = np.arange(0, self._count, max(1, self._count // _SAMPLES))
        shares = np.diff(self._arc[kept], append=1)
        self._plain = self._divided(kept, np.rint(0.7 * _SAMPLES * shares))
        self.plain = self._at(self._plain)

        self.corners = self._at(curve.corners)
        before, after = (self._at(curve.corners + side) - self.corners for side in (-1e-3, 1e-3))
        angles = np.angle(before / after) % (2 * np.pi)
        self._outward = -after / np.abs(after) * np.exp(0.5j * angles)
        # How near its corner the last pole comes, in the image and in the disk, where w ~ z^power.
        power = np.maximum(angles / np.pi, 0.05)
        self._least_w = np.clip(1e-13**power, 1e-10, 1e-3)
        self.least_z = np.maximum(1e-8 ** (1 / power), 1e-13)

    def corner_poles(self, count: int) -> np.ndarray:
        offsets = self._outward[:, None] * clustered(count, self._least_w)
        return (self.corners[:, None] + offsets).ravel()

    def outside(self, poles: np.ndarray) -> np.ndarray:
        ring = self._at(np.union1d(self._plain, self._curve.corners))
        shape = shapely.Polygon(np.column_stack([ring.real, ring.imag]))
        return poles[~shapely.intersects_xy(shape, poles.real, poles.imag)]

    def samples(self, poles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points that resolve the corners and the given poles, and the rows of the plain ones.

        The even rows are for fitting. The odd rows lie between them, to test the fit.
        """
        steps = np.roll(self.plain, -1) - self.plain
        room = np.abs((self.plain + steps / 2)[:, None] - poles).min(axis=1, initial=1)
        crowd = np.minimum(12 * np.abs(steps) / room, 40)
        fitted = self._divided(self._plain, np.ceil(crowd * min(1, _MOST_SAMPLES / crowd.sum())))
        offsets = 0.15 * clustered(150, self._least_w / 30)
        near = (self._arc[self._curve.corners, None] + np.hstack([offsets, -offsets])) % 1
        near = np.interp(near.ravel(), self._arc, np.arange(self._count + 1)) % self._count
        fitted = np.unique(np.concatenate([fitted, near, self._curve.corners]))
        gaps = np.diff(fitted, append=fitted[0] + self._count)
        fitted, gaps = fitted[gaps > 1e-11], gaps[gaps > 1e-11]
        both = np.column_stack([fitted, fitted + gaps / 2]).ravel()
        return self._at(both), 2 * np.flatnonzero(np.isin(fitted, self._plain))

    def _at(self, indices: np.ndarray) -> np.ndarray:
        return (self._curve.at(indices) - self._curve.center) / self.size

    def _divided(self, indices: np.ndarray, parts: np.ndarray) -> np.ndarray:
        ends, counts = np.append(indices[1:], self._count), np.maximum(parts, 1).astype(int)
        steps = zip(indices, ends, counts, strict=True)
        return np.concatenate([np.linspace(a, b, n, endpoint=False) for a, b, n in steps])
