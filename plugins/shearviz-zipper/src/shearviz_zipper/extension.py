"""From boundary values to a function in the disk that is quick to evaluate.

The zipper's own composition of thousands of maps is slow, and singular at every node. Its
boundary values are fitted instead by a layer of poles that follows the circle outside it.
"""

import numpy as np
from scipy.linalg import solve_triangular

# A pole's distance from the circle, in units of its distance from the next pole.
_STANDOFF = 2.5
_ROWS_AT_ONCE = 6000
_DAMPING = 1e-7


class Extension:
    """Σ coefficient·z/(pole − z), close to the values w at points z that run round the circle."""

    def __init__(self, z: np.ndarray, w: np.ndarray, count: int) -> None:
        self.poles = _layer(z, count)
        gaps = np.abs(self.poles) - 1
        # Points that doubles barely tell apart must not pull the fit away from the others.
        trust = np.minimum(np.abs(np.roll(z, 1) - np.roll(z, -1)) / 1e-10, 1)[:, None]
        # The triangular factor of [matrix, w], a few rows at a time. It starts as the damping.
        factor = _DAMPING * np.eye(len(gaps), len(gaps) + 1)
        for rows in np.array_split(np.arange(len(z)), len(z) // _ROWS_AT_ONCE + 1):
            matrix = gaps * z[rows, None] / (self.poles - z[rows, None])
            block = trust[rows] * np.column_stack([matrix, w[rows]])
            factor = np.asarray(np.linalg.qr(np.vstack([factor, block]), "r"))
        self.coefficients = gaps * solve_triangular(factor[:-1, :-1], factor[:-1, -1])

    def value(self, z: np.ndarray) -> np.ndarray:
        return z * self._summed(z, squared=False)

    def derivative(self, z: np.ndarray) -> np.ndarray:
        return self._summed(z, squared=True)

    def _summed(self, z: np.ndarray, squared: bool) -> np.ndarray:
        weights = self.coefficients * self.poles if squared else self.coefficients
        sums = []
        for chunk in np.array_split(np.ravel(z), np.size(z) * len(weights) // 16384 + 1):
            differences = self.poles - chunk[:, None]
            if squared:
                differences *= differences
            sums.append(np.reciprocal(differences, out=differences) @ weights)
        return np.concatenate(sums).reshape(np.shape(z))


def _layer(z: np.ndarray, count: int) -> np.ndarray:
    """About `count` poles, dense where the points are, and nowhere sparse."""
    turns = np.abs(np.angle(np.roll(z, -1) / z))
    angles = np.angle(z[0]) + np.append(0, np.cumsum(turns))
    shares = np.append(0, np.cumsum(0.8 / len(z) + 0.2 * turns / (2 * np.pi)))
    edges = np.interp(np.linspace(0, shares[-1], count + 1), shares, angles)
    poles = (1 + _STANDOFF * np.diff(edges)) * np.exp(0.5j * (edges[:-1] + edges[1:]))
    return poles[np.diff(edges) > 1e-12]
