"""What the benchmarks share. Each prints a Markdown table of ratios that were timed in one run."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np


def best(work: Callable[[], Any], repeats: int = 5) -> float:
    """The shortest of several times, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_process(*words: str, repeats: int = 5) -> float:
    command = [sys.executable, *words]
    return best(lambda: subprocess.run(command, check=True, capture_output=True), repeats)


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def unit() -> float:
    """The time of np.log(np.sin(x)) on 10⁶ doubles."""
    x = np.random.default_rng(0).uniform(0.1, 3, 10**6)
    return best(lambda: np.log(np.sin(x)), 15)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
