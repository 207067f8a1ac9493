"""The built-in quadrature backends."""

from collections.abc import Callable

from shearviz.hookspecs import hookimpl
from shearviz.protocols import QuadratureBackend
from shearviz.quadrature.arbitrary import Arbitrary
from shearviz.quadrature.graded import Graded
from shearviz.quadrature.kronrod import GaussKronrod


@hookimpl
def shearviz_quadrature_backends() -> dict[str, Callable[..., QuadratureBackend]]:
    return {"graded": Graded, "gauss-kronrod": GaussKronrod, "mpmath": Arbitrary}
