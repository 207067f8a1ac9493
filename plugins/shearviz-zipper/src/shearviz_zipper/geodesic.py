"""The geodesic form of Marshall's zipper method.

The curve is unzipped onto the real axis node by node. Each step removes from the upper half-plane
the circular arc that leaves 0 at a right angle and ends at the next node.
"""

import numpy as np

import shearviz as sv


def prevertices(nodes: np.ndarray, center: complex) -> np.ndarray:
    """The points of the circle that go to the nodes, under a map that takes 0 to the centre."""
    ahead = np.append(nodes[2:], center)
    ahead = 1j * np.sqrt((ahead - nodes[1]) / (ahead - nodes[0]))
    # The first node stays at infinity. The others land on the negative axis, seen from inside.
    behind = np.zeros(len(nodes) - 1)
    for k in range(len(nodes) - 2):
        if not ahead[k].imag > 0:
            raise _lost(nodes[k + 2])
        slit = _Slit(ahead[k])
        ahead[k + 1 :] = slit.remove(ahead[k + 1 :])
        behind[:k], behind[k] = slit.remove(behind[:k]), slit.left_foot
    if not (ahead[-1].real < 0 < ahead[-1].imag and np.isfinite(behind).all()):
        raise _lost(center)
    # Squaring opens the second quadrant, which is now the inside, to a half-plane.
    x, inside = -(behind**2), -(ahead[-1] ** 2)
    return np.append(1, (x - inside) / (x - inside.conjugate()))


class _Slit:
    """With 1/tip = b − i/c, the map ζ ↦ m = ζ/(1 − bζ) ↦ √(m² + c²) removes the arc.

    A Möbius map follows that restores ∞, arranged so that nothing cancels far from the arc.
    """

    def __init__(self, tip: complex) -> None:
        self.c = -1 / (1 / tip).imag
        self.lean = self.c * (1 / tip).real
        self.k = np.hypot(1, self.lean)
        self.left_foot = self.c / (self.lean - self.k) / self.k**2

    def remove(self, zeta: np.ndarray) -> np.ndarray:
        k, lean = self.k, self.lean
        scaled = self.c / zeta - lean
        root = np.sqrt(1 + scaled * scaled)
        shifted = root + k
        return zeta * root * shifted / (k**3 * shifted + k * k * lean * (scaled - lean))


def _lost(point: complex) -> sv.ShearvizError:
    return sv.ShearvizError(
        f"zipper loses the curve near {complex(point):.6g}: it passes too close to itself there, "
        "or winds through too long a channel. Smooth the curve, or map it as a polygon."
    )
