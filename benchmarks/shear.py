"""The speed and memory of f, against SciPy's quad point by point.

Usage: python benchmarks/shear.py [POLYGON_FILE]. The default polygon is a random star.
"""

import sys
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy.integrate import IntegrationWarning, quad, quad_vec
from solver import star
from timing import best, best_process, header, peak_bytes, row

import shearviz as sv

Slope = Callable[[Any], Any]
TOLERANCE = {"epsabs": 1e-13, "epsrel": 1e-13}
rng = np.random.default_rng(0)


def integrand(t: float, z: Any, slope: Slope) -> Any:
    """d f(tz)/dt for ω = z⁸, in plain Python arithmetic, as one would write it by hand."""
    zeta = t * z
    along, omega = slope(zeta) * z, zeta**8
    return (along * (1 + omega) / (1 - omega)).real + 1j * along.imag


def by_quad(z: np.ndarray, slope: Slope) -> list[complex]:
    return [
        quad(integrand, 0, 1, (point, slope), complex_func=True, **TOLERANCE)[0]
        for point in z.tolist()
    ]


def square_slope(z: Any) -> Any:
    return (1 - z**4) ** -0.5


def mesh(side: int, radius: float) -> sv.PolarMesh:
    return sv.PolarMesh(np.linspace(0, radius, side), np.arange(side) * (2 * np.pi / side))


def scattered(count: int) -> np.ndarray:
    return 0.99 * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))


def baseline(f: sv.Shear, points: np.ndarray, slope: Slope, count: int = 1000) -> float:
    """quad's time for all the points, from a sample of them on which it must agree with f."""
    some = rng.choice(points.ravel(), count)
    np.testing.assert_allclose(by_quad(some, slope), f(some) - f(0), rtol=0, atol=1e-11)
    return best(lambda: by_quad(some, slope), 3) * points.size / count


def report(work: str, time: float, reference: float, target: str) -> None:
    row(work, f"{time * 1e3:,.0f} ms", f"{reference / time:,.1f} × quad", target)


def speed() -> None:
    header("work", "time", "measured", "target")
    inner, closed, points = mesh(1000, 0.99), mesh(1000, 1), scattered(10**6)
    f = sv.shear("ngon(4)", "z^8")
    # A fresh shear each time, so that nothing is remembered between the repeats.
    time = best(lambda: sv.shear("ngon(4)", "z^8").sample(inner).f, 15)
    reference = baseline(f, inner.z, square_slope)
    report("1000 × 1000 polar mesh to r = 0.99", time, reference, "3,000 ×")
    to_rim = best(lambda: sv.shear("ngon(4)", "z^8").sample(closed).f, 15)
    row(
        "the same to r = 1",
        f"{to_rim * 1e3:.0f} ms",
        f"{to_rim / time:.1f} × the row above",
        "≤ 5 ×",
    )
    report(
        "10⁶ scattered points", best(lambda: f(points)), baseline(f, points, square_slope), "100 ×"
    )

    phi = sv.polygon(sys.argv[1] if sys.argv[1:] else star(50), center=0)
    turned, powers = phi.prevertices.conj(), phi.angles - 1
    g = sv.shear(phi, "z^8")
    own = baseline(
        g, inner.z, lambda z: phi.constant * np.exp(powers @ np.log(1 - z * turned)), 200
    )
    report("the mesh for a star with 50 vertices", best(lambda: g.sample(inner).f), own, "1,000 ×")

    some = rng.choice(inner.z.ravel(), 10_000)
    vectorised = best(
        lambda: quad_vec(integrand, 0, 1, args=(some, square_slope), norm="max", **TOLERANCE), 2
    )
    report("the first mesh by `quad_vec`", vectorised * 100, reference, "")
    for name, count in [("tanh-sinh", 4000)] * bool(find_spec("shearviz_tanh_sinh")) + [
        ("gauss-kronrod", 200)
    ]:
        other = sv.shear("ngon(4)", "z^8", backend=name)
        time = best(lambda other=other, count=count: other(some[:count]), 2) * 10**6 / count
        report(f"the first mesh by the backend `{name}`", time, reference, "")

    special = best_process("-c", "import scipy.special")
    for code in ("import shearviz", "from shearviz import shear"):
        time = best_process("-c", code)
        row(
            f"`{code}`",
            f"{time * 1e3:.0f} ms",
            f"{time / special:.2f} × `import scipy.special`",
            "≤ 1.5 ×",
        )


def growth() -> None:
    header("10⁷ points", "time over that of 10⁶", "peak memory over the arrays returned")
    f = sv.shear("ngon(4)", "z^8")
    for name, small, large, work, size in [
        (
            "polar mesh to r = 1: f and its error",
            mesh(1000, 1),
            mesh(3163, 1),
            lambda m: f.sample(m).f,
            24,
        ),
        ("scattered: f", scattered(10**6), scattered(10**7), f, 16),
    ]:
        times = [best(lambda given=given, work=work: work(given), 3) for given in (small, large)]
        peak = peak_bytes(lambda work=work, large=large: work(large))
        row(name, f"{times[1] / times[0]:.1f} ×", f"{peak / size / 10**7:.1f} ×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", IntegrationWarning)
    warnings.filterwarnings("ignore", ".*not convex")
    speed()
    growth()
