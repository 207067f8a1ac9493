"""Least squares with polynomials and partial fractions, and poles for them from AAA."""

import warnings

import numpy as np
from scipy.interpolate import AAA
from scipy.linalg import lstsq

_ENTRIES_AT_ONCE = 1 << 15
_DEGREE = 32


def aaa_poles(x: np.ndarray, values: np.ndarray, terms: int, arcs: int = 1) -> np.ndarray:
    """The poles of rational fits to values on overlapping arcs of a closed curve x.

    Several small fits cost less than one large one (Costa and Trefethen, AAA-least squares).
    """
    length = min(len(x), 3 * len(x) // (2 * arcs))
    stretches = (np.arange(arcs)[:, None] * len(x) // arcs + np.arange(length)) % len(x)
    with warnings.catch_warnings():
        # Not converging is no fault here: the poles only make a basis, and the fit is measured.
        warnings.simplefilter("ignore", RuntimeWarning)
        options = {"rtol": 2e-14, "max_terms": min(terms, length // 2), "clean_up": False}
        poles = np.concatenate([AAA(x[k], values[k], **options).poles() for k in stretches])
    poles = poles[np.isfinite(poles)]
    # A pole that hides between two samples would spoil the fit there unseen.
    distances = np.abs(poles[:, None] - x)
    spacing = np.maximum(np.abs(x - np.roll(x, 1)), np.abs(x - np.roll(x, -1)))
    return poles[(distances > spacing).all(axis=1)]


def clustered(count: int, least: np.ndarray) -> np.ndarray:
    """For each corner, distances from `least` to 1, tapered as in the lightning solver."""
    roots = np.sqrt(np.arange(1, count + 1))
    return least[:, None] ** ((roots[-1] - roots) / (roots[-1] - 1))


def solve(
    matrix: np.ndarray, target: np.ndarray, weights: np.ndarray, cutoff: float = 1e-15
) -> np.ndarray:
    matrix = matrix * weights[:, None]
    norms = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    return lstsq(matrix / norms, target * weights, cond=cutoff, lapack_driver="gelsy")[0] / norms


def orthogonal_powers(x: np.ndarray, degree: int) -> np.ndarray:
    """Columns of degree 0, 1, … that are orthogonal on the points (Vandermonde with Arnoldi)."""
    columns = np.ones((degree + 1, len(x)), complex)
    for k in range(degree):
        column = x * columns[k]
        for _ in range(2):
            column -= (columns[: k + 1] @ column.conj()).conj() @ columns[: k + 1] / len(x)
        columns[k + 1] = column * np.sqrt(len(x)) / np.linalg.norm(column)
    return columns.T


class DiskRational:
    """The fit z·(polynomial + Σ residue/(pole − z)), whose poles lie outside the unit disk."""

    def __init__(
        self, z: np.ndarray, w: np.ndarray, weights: np.ndarray, poles: np.ndarray, noise: float
    ) -> None:
        self.poles = poles[np.abs(poles) > 1 + 5e-14]
        basis = np.hstack([np.vander(z, _DEGREE + 1), 1 / (self.poles - z[:, None])])
        # Fitting the data's noise would need huge residues, whose sum then loses its digits.
        found = solve(basis * z[:, None], w, weights, max(noise / 10, 1e-15))
        self.polynomial, self.residues = np.append(found[: _DEGREE + 1], 0), found[_DEGREE + 1 :]

    def __call__(self, z: np.ndarray) -> np.ndarray:
        return np.polyval(self.polynomial, z) + z * self._fractions(z, 1, self.residues)

    def derivative(self, z: np.ndarray) -> np.ndarray:
        fractions = self._fractions(z, 2, self.residues * self.poles)
        return np.polyval(np.polyder(self.polynomial), z) + fractions

    def _fractions(self, z: np.ndarray, power: int, weights: np.ndarray) -> np.ndarray:
        flat, total = np.ravel(z), np.empty(np.size(z), complex)
        step = _ENTRIES_AT_ONCE // (len(self.poles) + 1)
        for start in range(0, len(flat), step):
            terms = np.reciprocal(self.poles - flat[start : start + step, None])
            total[start : start + step] = (terms * terms if power == 2 else terms) @ weights
        return total.reshape(np.shape(z))
