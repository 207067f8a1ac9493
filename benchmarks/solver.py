"""The Schwarz–Christoffel solver's time, memory and accuracy.

Usage: python benchmarks/solver.py [POLYGON_FILE...]. Each polygon must contain 0.
"""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from timing import best, header, peak_bytes, row, unit

import shearviz as sv


def star(count: int) -> np.ndarray:
    rng = np.random.default_rng(count)
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(-0.3, 0.3, count)) / count
    # Spikes keep their shape as they multiply. Longer ones would crowd beyond any solver.
    return (1 - min(0.5, 25 / count) * rng.random(count)) * np.exp(1j * angles)


if __name__ == "__main__":
    polygons: dict[str, Any] = {
        Path(name).stem: sv.read_curve(name).points for name in sys.argv[1:]
    }
    polygons["rectangle 100:1"] = [100 + 1j, -100 + 1j, -100 - 1j, 100 - 1j]
    polygons |= {f"random star, {n} vertices": star(n) for n in (125, 250, 500, 1000)}
    one = unit()
    print(f"One unit is {one * 1e3:.1f} ms.")
    header("polygon", "time", "units", "peak memory", "accuracy")
    for name, vertices in polygons.items():
        solve = partial(sv.polygon, vertices, center=0)
        phi = solve()
        time = best(solve, 5 if len(phi.vertices) < 200 else 1)
        memory = f"{peak_bytes(solve) / 1e6:.0f} MB"
        row(name, f"{time:.2f} s", f"{time / one:.1f}", memory, f"{phi.accuracy:.0e}")
