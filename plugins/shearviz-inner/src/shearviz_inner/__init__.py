"""Inner functions as dilatations, each with its analytic square root."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

import shearviz as sv


def _numbers(name: str, values: tuple[Any, ...]) -> list[complex]:
    if any(isinstance(value, str) or not np.isfinite(value) for value in values):
        raise sv.ShearvizError(f"{name} takes finite numbers, not {values}.")
    return [complex(value) for value in values]


class SingularInner:
    """exp(−mass·Σ (p + z)/(p − z)) over points p of the unit circle, by default 1."""

    def __init__(self, *points: complex, mass: float = 1) -> None:
        size, *given = _numbers("singular_inner", (mass, *(points or (1,))))
        if size.imag or not 0 < size.real <= 100:
            raise sv.ShearvizError(f"singular_inner: the mass must lie in (0, 100], not {mass}.")
        for point in given:
            if abs(abs(point) - 1) > 1e-12:
                raise sv.ShearvizError(
                    f"singular_inner: {point:g} is not on the unit circle. Write a point as "
                    "e^(i*pi/3), and a mass as mass=2."
                )
        self.mass, self.points = size.real, [point / abs(point) for point in given]
        self.singular_points = [sv.SingularPoint(point) for point in set(self.points)]

    def __call__(self, z: np.ndarray) -> np.ndarray:
        return self.root(z) ** 2

    def root(self, z: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            exponent = -0.5 * self.mass * sum((p + z) / (p - z) for p in self.points)
            # The radial limit at a point of the support is 0.
            return np.where(np.isfinite(exponent), np.exp(exponent), 0)

    def derivative(self, z: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            rate = -2 * self.mass * sum(p / (p - z) ** 2 for p in self.points)
            return np.where(np.isfinite(rate), rate * self(z), 0)

    def value_mp(self, z: Any) -> Any:
        import mpmath

        if z in self.points:
            return mpmath.mpc(0)
        return mpmath.exp(-self.mass * sum((p + z) / (p - z) for p in self.points))


class BlaschkeProduct:
    """∏ ((z − a)/(1 − āz))^order over the zeros a. It lifts if every zero's total order is even."""

    def __init__(self, *zeros: complex, order: int = 1) -> None:
        given = _numbers("blaschke_product", zeros)
        if not given or max(map(abs, given)) >= 1:
            raise sv.ShearvizError(
                "blaschke_product needs zeros inside the unit disk, as in "
                "blaschke_product(0.5, 0.3i, order=2)."
            )
        if order not in range(1, 1001):
            raise sv.ShearvizError(
                f"blaschke_product: the order must be a whole number from 1 to 1000, not {order}."
            )
        self.orders = {zero: count * int(order) for zero, count in Counter(given).items()}

    def __call__(self, z: np.ndarray) -> np.ndarray:
        return self._product(z, 1)

    def value_mp(self, z: Any) -> Any:
        return self._product(z, 1)

    @property
    def root(self) -> Callable[[np.ndarray], np.ndarray] | None:
        """None if there is no root. A lift then fails with the zero of odd order named."""
        return None if any(order % 2 for order in self.orders.values()) else self._root

    def _root(self, z: np.ndarray) -> np.ndarray:
        return self._product(z, 2)

    def _product(self, z: Any, divisor: int) -> Any:
        result = 1
        for zero, order in self.orders.items():
            result = result * ((z - zero) / (1 - zero.conjugate() * z)) ** (order // divisor)
        return result


@sv.hookimpl
def shearviz_dilatations() -> dict[str, Callable[..., sv.DilatationSource]]:
    return {"singular_inner": SingularInner, "blaschke_product": BlaschkeProduct}
