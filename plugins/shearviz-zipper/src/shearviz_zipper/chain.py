"""Inserting n slits in about log n steps.

Far from its own stretch of the real axis, a run of slit maps is a Laurent series, as in Kennedy's
algorithm for Loewner's equation (J. Stat. Phys. 128). Runs of 4, 8, 16, … slits get one, and each
point takes the longest run that it is far from.
"""

import numpy as np

from shearviz_zipper import slits

_SHORTEST = 4
_TERMS = 28
# In half-widths of a run's stretch: where its series is sampled, and from where it is used.
_RING = 2 * np.exp(1j * np.pi * (np.arange(32) + 0.5) / 32)
_FAR = 3.5
_POINTS_AT_ONCE = 4096


class Chain:
    """The composition of `slits.insert` over the columns of `parameters`, first to last."""

    def __init__(self, parameters: np.ndarray) -> None:
        self.parameters, self.count = parameters, parameters.shape[1]
        # Run 0 stands for "no run starts here", and nothing is far from it.
        self.middle, self.radius = np.zeros(1), np.full(1, np.inf)
        self.length, self.series = np.zeros(1, int), np.zeros((_TERMS, 1))
        self.starting = np.zeros((self.count, 1), int)
        length = _SHORTEST
        while length <= self.count:
            self._add_runs(length)
            length *= 2

    def _add_runs(self, length: int) -> None:
        starts = np.arange(self.count // length) * length
        ends = slits.feet(self.parameters[:, starts + length - 1])
        for step in range(length - 2, -1, -1):
            ends = slits.remove(self.parameters[:, starts + step], ends)
        middle, radius = ends.mean(axis=0), (ends[1] - ends[0]) / 2
        ring = middle[:, None] + radius[:, None] * _RING
        first = np.repeat(starts, len(_RING))
        change = self._advance(ring.ravel(), first, first + length)[0].reshape(ring.shape) - ring
        # The map is real on the real axis, so the upper half of the ring is enough.
        series = (change @ _RING[:, None] ** np.arange(_TERMS)).real.T / len(_RING)
        column = np.zeros(self.count, int)
        column[starts] = len(self.middle) + np.arange(len(starts))
        self.starting = np.column_stack([self.starting, column])
        self.middle, self.radius = np.append(self.middle, middle), np.append(self.radius, radius)
        self.length = np.append(self.length, np.full(len(starts), length))
        self.series = np.hstack([self.series, series])

    def __call__(self, zeta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Values and derivatives at a flat array of points of the upper half-plane."""
        values, slopes = np.empty_like(zeta), np.empty_like(zeta)
        for start in range(0, len(zeta), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            first = np.zeros(len(zeta[rows]), int)
            values[rows], slopes[rows] = self._advance(zeta[rows], first, first + self.count)
        return values, slopes

    def _advance(
        self, zeta: np.ndarray, position: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        zeta, position, slope = zeta.copy(), position.copy(), np.ones_like(zeta)
        active = np.arange(len(zeta))
        while len(active):
            runs = self.starting[position[active]]
            far = np.abs(zeta[active, None] - self.middle[runs]) > _FAR * self.radius[runs]
            run = (runs * far).max(axis=1)
            if len(near := active[run == 0]):
                zeta[near], factor = slits.insert(self.parameters[:, position[near]], zeta[near])
                slope[near] *= factor
                position[near] += 1
            if len(away := active[run > 0]):
                zeta[away], factor = self._by_series(run[run > 0], zeta[away])
                slope[away] *= factor
                position[away] += self.length[run[run > 0]]
            active = active[position[active] < stop[active]]
        return zeta, slope

    def _by_series(self, run: np.ndarray, zeta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = self.radius[run] / (zeta - self.middle[run])
        total, rate = np.zeros_like(x), np.zeros_like(x)
        for coefficient in self.series.take(run, axis=1)[::-1]:
            rate *= x
            rate += total
            total *= x
            total += coefficient
        return zeta + total, 1 - rate * x * x / self.radius[run]
