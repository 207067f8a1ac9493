"""The elementary maps of the geodesic algorithm (Marshall and Rohde, SIAM J. Numer. Anal. 45).

A slit is the circular arc that leaves 0 at a right angle to the real axis and ends at a tip.
With 1/tip = b − i/c, the map ζ ↦ m = ζ/(1 − bζ) ↦ √(m² + c²) removes it from the upper
half-plane. Here a Möbius map follows that restores ∞ and the derivative 1 there, and the
formulas are arranged so that nothing cancels far from the slit.
"""

import numpy as np


def through(tip: complex) -> np.ndarray:
    """The parameters (b, c, k) of the slit that ends at a tip."""
    b, c = (1 / tip).real, -1 / (1 / tip).imag
    return np.array([b, c, np.hypot(1, b * c)])


def feet(slit: np.ndarray) -> np.ndarray:
    """Where the left and the right side of the slit's foot go when it is removed."""
    b, c, k = slit
    return np.array([c / (b * c - k), c / (b * c + k)]) / k**2


def remove(slit: np.ndarray, zeta: np.ndarray) -> np.ndarray:
    """From the slit half-plane to the whole one. The tip goes to 0."""
    b, c, k = slit
    scaled = c / zeta - b * c
    root = np.sqrt(1 + scaled * scaled)
    return zeta * root / (k**3 + k * k * b * c * (scaled - b * c) / (root + k))


def insert(slit: np.ndarray, zeta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of `remove`, and its derivative."""
    b, c, k = slit
    lean = b * c / k
    scaled = c / (k**3 * zeta) - lean
    root = np.sqrt((1 - scaled) * (1 + scaled))
    rest = 1 + b * c * (lean - scaled) / (root + 1 / k)
    return k**3 * zeta * root / rest, k**3 / (root * rest * rest)
