"""A quadrature backend on SciPy's tanh-sinh rule."""

from collections.abc import Callable

import numpy as np

import shearviz as sv

_EPS = float(np.finfo(float).eps)
_POINTS_AT_ONCE = 512
_FIRST_LEVEL = 3


class TanhSinh:
    """SciPy's double-exponential rule, whose nodes crowd toward both ends of each ray."""

    def __init__(self, levels: int = 9) -> None:
        if levels not in range(_FIRST_LEVEL + 1, 13):
            raise sv.ShearvizError(f"tanh-sinh takes 4 to 12 levels, not {levels}.")
        self.levels = int(levels)

    def integrate(self, integrand: sv.Integrand, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, errors = np.empty(len(z), complex), np.empty(len(z))
        for start in range(0, len(z), _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            values[rows], errors[rows] = self._refined(integrand, z[rows])
        return values, errors

    def _refined(self, integrand: sv.Integrand, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Add levels until two agree. SciPy's own estimate extrapolates, and can stop too soon."""
        size = integrand.scale + np.abs(integrand.parts(z)).sum(axis=0)
        values, change = _rule(integrand, z, _FIRST_LEVEL), np.zeros(len(z))
        active = np.arange(len(z))
        for level in range(_FIRST_LEVEL + 1, self.levels + 1):
            finer = _rule(integrand, z[active], level)
            change[active], values[active] = np.abs(finer - values[active]), finer
            active = active[~(change[active] <= 64 * _EPS * (size[active] + np.abs(finer)))]
            if not len(active):
                break
        return values, change + 4 * _EPS * (size + np.abs(values))


def _rule(integrand: sv.Integrand, z: np.ndarray, level: int) -> np.ndarray:
    from scipy.integrate import tanhsinh

    def along(t: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return integrand.along(t.real, x.real + 1j * y.real)

    return tanhsinh(along, 0.0, 1.0, args=(z.real, z.imag), minlevel=level, maxlevel=level).integral


@sv.hookimpl
def shearviz_quadrature_backends() -> dict[str, Callable[..., sv.QuadratureBackend]]:
    return {"tanh-sinh": TanhSinh}
