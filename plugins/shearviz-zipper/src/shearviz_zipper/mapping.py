"""From a curve to its map: choose nodes on it, unzip them, and normalise."""

import warnings

import numpy as np

import shearviz as sv
from shearviz_zipper import slits
from shearviz_zipper.chain import Chain

MAX_POINTS = 20_000
# The error inside falls like nodes^(-5/2), and the work grows like nodes².
_NODES = 5000
_GRADED_STEPS = 40
_WARN_ABOVE = 1e-3


class ZipperMap:
    """φ(0) = center and φ'(0) > 0.

    `accuracy` is the largest distance between the curve and the image of the circle, measured
    between each two nodes, over the curve's size.
    """

    def __init__(self, curve: sv.Curve) -> None:
        if len(curve.points) > MAX_POINTS:
            raise sv.ShearvizError(
                f"zipper takes at most {MAX_POINTS:,} points, not {len(curve.points):,}. "
                "Thin the curve out."
            )
        self.center, self.outline, self._turn = curve.center, curve.points, 1 + 0j
        indices = _node_indices(curve)
        nodes = curve.at(indices[:-1])
        self._start, self._step = nodes[0], nodes[1] - nodes[0]
        with np.errstate(all="ignore"):
            parameters, feet, inside = _unzip(nodes, curve.center)
            self._chain, self._inside = Chain(parameters[:, ::-1]), -inside * inside
            slope = self.derivative(np.zeros(1, complex))[0]
            self._turn = abs(slope) / slope
            self.accuracy = self._measure(curve, indices, -feet * feet)
        if not self.accuracy <= _WARN_ABOVE:
            warnings.warn(
                f"zipper misses the curve by {self.accuracy:.0e} of its size. The curve is rough, "
                "or has a channel so long that doubles cannot tell its points apart on the circle.",
                sv.ShearvizWarning,
                stacklevel=2,
            )

    def value(self, z: np.ndarray) -> np.ndarray:
        return self._evaluate(z)[0]

    def derivative(self, z: np.ndarray) -> np.ndarray:
        return self._evaluate(z)[1]

    def _evaluate(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        gap = 1 - self._turn * np.ravel(z)
        gap[gap == 0] = 1e-17
        x = self._inside.real + 1j * self._inside.imag * (2 - gap) / gap
        # Rounding must not put a point of the circle on the wrong side of the slits.
        x.imag = np.maximum(x.imag, 1e-18 * (np.abs(x) + self._inside.imag))
        zeta = 1j * np.sqrt(x)
        zipped, slope = self._chain(zeta)
        slope *= zeta / x * 1j * self._inside.imag * self._turn / gap**2
        offset = self._step / (1 + zipped * zipped)
        slope *= -2 * zipped * offset / (1 + zipped * zipped)
        return (self._start + offset).reshape(np.shape(z)), slope.reshape(np.shape(z))

    def _measure(self, curve: sv.Curve, indices: np.ndarray, x: np.ndarray) -> float:
        # The first node is at infinity, so the two steps beside it are sampled a little way out.
        between = np.concatenate([[2 * x[0]], (x[:-1] + x[1:]) / 2, [-x[-2]]])
        found = self.value((between - self._inside) / (between - self._inside.conj()) / self._turn)
        nodes = curve.at(indices)
        along = np.clip(((found - nodes[:-1]) / np.diff(nodes)).real, 0, 1)
        nearest = indices[:-1] + along * np.diff(indices)
        for _ in range(2):
            along = np.clip(along + ((found - curve.at(nearest)) / np.diff(nodes)).real, 0, 1)
            nearest = indices[:-1] + along * np.diff(indices)
        miss = np.abs(found - curve.at(nearest)).max() / np.abs(nodes - curve.center).max()
        if not np.isfinite(miss):
            raise _too_crowded(curve.center)
        return float(miss)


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


def _unzip(nodes: np.ndarray, center: complex) -> tuple[np.ndarray, np.ndarray, complex]:
    """The slits, and where the nodes after the first and the centre end up.

    The inside of the curve becomes the second quadrant, with the first node at infinity.
    """
    ahead = np.append(nodes[2:], center)
    ahead = 1j * np.sqrt((ahead - nodes[1]) / (ahead - nodes[0]))
    parameters, feet = np.empty((3, len(nodes) - 2)), np.zeros(len(nodes) - 1)
    for k in range(len(nodes) - 2):
        if not ahead[k].imag > 0:
            raise _too_crowded(nodes[k + 2])
        parameters[:, k] = slit = slits.through(ahead[k])
        ahead[k + 1 :] = slits.remove(slit, ahead[k + 1 :])
        feet[:k], feet[k] = slits.remove(slit, feet[:k]), slits.feet(slit)[0]
    if not ahead[-1].real < 0 < ahead[-1].imag:
        raise _too_crowded(center)
    return parameters, feet, ahead[-1]


def _too_crowded(point: complex) -> sv.ShearvizError:
    return sv.ShearvizError(
        f"zipper loses the curve near {complex(point):.6g}: it passes too close to itself there, "
        "or winds through too long a channel. Smooth the curve, or map it as a polygon."
    )
