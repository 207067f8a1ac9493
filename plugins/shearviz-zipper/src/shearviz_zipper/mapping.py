"""From a curve to its map: choose nodes on it, unzip them, and extend to the disk."""

import warnings

import numpy as np

import shearviz as sv
from shearviz_zipper.extension import Extension
from shearviz_zipper.geodesic import prevertices

MAX_POINTS = 20_000
# The error inside falls like nodes^(-5/2), and the work grows like nodes².
_NODES = 5000
_GRADED_STEPS = 40
_POLE_COUNTS = (120, 300, 800)
_GOOD_ENOUGH, _WARN_ABOVE = 3e-5, 1e-2


class ZipperMap:
    """φ(0) = center and φ'(0) > 0.

    `accuracy` is the largest distance between the curve and the image of the circle, measured
    between each two nodes, over the curve's size.
    """

    name = "zipper"

    def __init__(self, curve: sv.Curve) -> None:
        if len(curve.points) > MAX_POINTS:
            raise sv.ShearvizError(
                f"zipper takes at most {MAX_POINTS:,} points, not {len(curve.points):,}. "
                "Thin the curve out."
            )
        self.center, self.outline = curve.center, curve.points
        with np.errstate(all="ignore"):
            indices, z = _unzipped(curve)
        nodes = curve.at(indices[:-1])
        between = z * np.sqrt(np.roll(z, -1) / z)
        for count in _POLE_COUNTS:
            self._extension = Extension(z, nodes - self.center, count)
            found = self.center + self._extension.value(between)
            self.accuracy = _distance(curve, indices, found) / np.abs(nodes - self.center).max()
            if self.accuracy < _GOOD_ENOUGH:
                break
        slope = self._extension.derivative(np.zeros(1, complex))[0]
        self._turn = abs(slope) / slope
        if not self.accuracy <= _WARN_ABOVE:
            warnings.warn(
                f"zipper misses the curve by {self.accuracy:.0e} of its size. The curve is rough, "
                "or has a channel so long that doubles cannot tell its points apart on the circle.",
                sv.ShearvizWarning,
                stacklevel=2,
            )

    def value(self, z: np.ndarray) -> np.ndarray:
        return self.center + self._extension.value(self._turn * z)

    def derivative(self, z: np.ndarray) -> np.ndarray:
        return self._turn * self._extension.derivative(self._turn * z)


def _unzipped(curve: sv.Curve) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' indices, with the first repeated at the end, and their points of the circle."""
    indices = _node_indices(curve)
    try:
        return indices, prevertices(curve.at(indices[:-1]), curve.center)
    except sv.ShearvizError:
        # Near a cusp the two sides are closer than the spline is accurate, so keep away.
        whole = np.rint(indices)
        near = np.isin(whole % len(curve.points), curve.corners) & (np.abs(indices - whole) < 0.1)
        indices = np.unique(np.where(near, whole, indices))
        return indices, prevertices(curve.at(indices[:-1]), curve.center)


def _distance(curve: sv.Curve, indices: np.ndarray, points: np.ndarray) -> float:
    """The largest distance from a point to the curve near its own step."""
    chords = np.diff(curve.at(indices))
    knots = np.union1d(indices, np.arange(np.ceil(indices[0]), indices[-1]))
    arc = np.append(0, np.cumsum(np.abs(np.diff(curve.at(knots)))))
    ends = np.interp(indices, knots, arc)
    along, least = (ends[:-1] + ends[1:]) / 2, np.full(len(points), np.inf)
    for _ in range(6):
        miss = points - curve.at(np.interp(along % arc[-1], arc, knots))
        least = np.minimum(least, np.abs(miss))
        along += (miss * np.exp(-1j * np.angle(chords))).real
    return float(least.max())


def _node_indices(curve: sv.Curve) -> np.ndarray:
    """Ascending fractional indices once round the curve, closer together toward its corners."""
    count = len(curve.points)
    chords = np.roll(curve.points, -1) - curve.points
    bends = np.abs(((curve.at(np.arange(count) + 0.5) - curve.points) / chords).imag) + 1e-9
    # Nodes go to length and to bending alike, and no step of the data gets less than one.
    wanted = _NODES / 2 * (np.abs(chords) / np.abs(chords).sum() + bends / bends.sum())
    shares = np.append(0, np.cumsum(np.tile(np.maximum(wanted, 1), 2)))
    starts = curve.corners if len(curve.corners) else np.array([0])
    extra = min(2 * _GRADED_STEPS, _NODES // len(starts))
    pieces = []
    for low, high in zip(starts, np.append(starts[1:], starts[0] + count), strict=True):
        span = shares[high] - shares[low]
        middles = np.arange(round(span) + extra) + 0.5
        steps = np.minimum(np.minimum(middles, middles[::-1]) / _GRADED_STEPS, 1) ** 2
        steps = steps if len(curve.corners) else np.ones(len(middles))
        pieces.append(shares[low] + span * (np.cumsum(steps) - steps) / steps.sum())
    indices = np.interp(np.concatenate(pieces), shares, np.arange(len(shares)))
    # Rounding costs least if the first step is one that looks large from the centre.
    spokes = curve.at(indices) - curve.center
    steps = np.abs(np.roll(spokes, -1) - spokes)
    first = int((steps / np.abs(spokes) ** 4).argmax())
    return np.concatenate([indices[first:], indices[: first + 1] + count])
