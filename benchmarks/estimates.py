"""How honest `sample.error` is, on seeded random shears and on any files of reference cases.

Usage: python benchmarks/estimates.py [CASES.json...]. A file holds a list of cases, each with
`map`, `dilatation`, `direction`, and `points` that have `z`, `f` and `scale`.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from timing import header, row

import shearviz as sv

EPS = np.finfo(float).eps
# For each point: the estimate, the true error, and the scale whose rounding is unavoidable.
Triples = Iterator[tuple[float, float, float]]


def random_family(count: int = 60) -> Triples:
    rng = np.random.default_rng(0)
    for k in range(count):
        a, b = (f"{r:.4f}*e^({t:.4f}i)" for r, t in rng.uniform([0, 0], [0.99, 6.3], (2, 2)))
        n, c = rng.integers(3, 9), f"{rng.uniform(0.1, 1.9):.3f}"
        maps = [f"ngon({n})", f"koebe({c})", f"four_slits(1, {c}, {c})", f"exp({c}z)"]
        dilatations = [f"blaschke({a}, {b})", f"{a}*z^{n}", f"z^{3 * n}", f"z*exp({c}(z-1))", "z"]
        f = sv.shear(maps[k % 4], dilatations[k % 5], rng.uniform(0, np.pi))
        radii = [*rng.random(3), *(1 - 10 ** rng.uniform(-12, -1, 4)), 1]
        mesh = sv.PolarMesh(radii, rng.uniform(0, 2 * np.pi, 8))
        result = sv.compare(f, mesh)
        slope = f.phi.derivative(mesh.z) / (1 - np.exp(2j * f.direction) * f.dilatation(mesh.z))
        scale = 1 + np.abs(result.exact) + np.abs(slope)
        yield from zip(f.sample(mesh).error.flat, result.error.flat, scale.flat, strict=True)


def number(pair: Any) -> complex:
    return complex(np.inf) if pair == "inf" else complex(*map(float, pair))


def from_file(path: str) -> Triples:
    for case in json.loads(Path(path).read_text()):
        phi = case["map"]
        if isinstance(phi, dict):
            vertices = [number(vertex) for vertex in phi["vertices"]]
            phi = sv.polygon(vertices, phi.get("angles"), number(phi["center"]))
        f = sv.shear(phi, case["dilatation"], case["direction"])
        for point in case["points"]:
            z, exact = number(point["z"]), number(point["f"])
            sample = f.sample(sv.PolarMesh([min(abs(z), 1)], [np.angle(z)]))
            found = sample.f[0, 0]
            parts = [(found.real, exact.real), (found.imag, exact.imag)]
            error = np.hypot(*[0 if a == b else a - b for a, b in parts])
            yield sample.error[0, 0], error, point["scale"]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*not convex")
    header("family", "points", "estimate ≥ error", "median of estimate / max(error, rounding)")
    families = {Path(path).stem: from_file(path) for path in sys.argv[1:]}
    for name, triples in (families | {"60 random shears": random_family()}).items():
        estimate, error, scale = np.array(list(triples)).T
        excess = np.median(estimate / np.maximum(error, EPS * scale))
        row(name, f"{len(error):,}", f"{np.mean(estimate >= error):.2%}", f"{excess:.1f}")
