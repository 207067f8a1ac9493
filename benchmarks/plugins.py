"""The errors of the plugins in this repository, against maps and shears that are known exactly."""

import time

import numpy as np
from shearviz_conjugate import conjugate
from shearviz_zipper import zipper
from timing import header, row

import shearviz as sv


def circle(count: int) -> np.ndarray:
    return np.exp(2j * np.pi * np.arange(count) / count)


def maps() -> None:
    header("curve", "plugin", "time", "error for r ≤ 0.95", "`accuracy`")
    arc = np.sqrt(2) * np.exp(0.25j * np.pi * np.linspace(1, 3, 500, endpoint=False)) - 1j
    half = np.append(circle(1000)[:500], np.linspace(-1, 1, 500, endpoint=False))
    ell = [1j, -1 + 1j, -1 - 1j, 1 - 1j, 1, 0]
    curves = [
        ("lens, 1,000 points", np.append(arc, -arc), sv.conformal_map("tanh(artanh(z)/2)")),
        ("half-disk, 1,000 points", half, sv.conformal_map("tanh(artanh(z)/2 + i*pi/8)")),
        ("L-shape, 6 vertices", ell, sv.polygon(ell)),
    ]
    for text, count in [("z + 0.19z^5", 1000), ("z + 0.3z^3", 10_000), ("z + 0.3z^3", 1000)]:
        phi = sv.conformal_map(text)
        curves.insert(0, (f"`{text}`, {count:,} points", phi(circle(count)), phi))
    z = 0.95 * circle(777)
    for name, points, exact in curves:
        for method in (zipper, conjugate):
            start = time.perf_counter()
            phi = sv.conformal_map(method(points, exact.center))
            seconds, error = time.perf_counter() - start, np.abs(phi(z) - exact(z)).max()
            row(name, phi.name, f"{seconds:.1f} s", f"{error:.0e}", f"{phi.accuracy:.0e}")


def shears() -> None:
    header("f for r ≤ 0.99", "against", "largest error")
    mesh = sv.PolarMesh([0.5, 0.9, 0.99], np.arange(40) * np.pi / 20)
    for phi, omega, backend in [
        ("identity", "singular_inner", "graded"),
        ("identity", "blaschke_product(0.5, 0.3i, order=2)", "graded"),
        ("ngon(4)", "z^4", "tanh-sinh"),
        ("ngon(4)", "z^8", "tanh-sinh"),
    ]:
        result = sv.compare(sv.shear(phi, omega, backend=backend), mesh)
        row(f"`{phi}`, `{omega}`, by `{backend}`", result.truth, f"{result.error.max():.0e}")


if __name__ == "__main__":
    maps()
    shears()
