import numpy as np
import pytest

import shearviz as sv
from shearviz.testing import check_backend


def test_conforms():
    check_backend("tanh-sinh", tolerance=1e-13)


@pytest.mark.parametrize("dilatation", ["z^4", "z^8"])
def test_the_squares_shears(dilatation):
    mesh = sv.PolarMesh([0, 0.5, 0.9, 0.99, 0.999], np.arange(16) * np.pi / 8)
    f = sv.shear("ngon(4)", dilatation, backend="tanh-sinh")
    result = sv.compare(f, mesh)
    assert result.truth == "the closed form"
    assert result.error.max() < 1e-12
    assert (result.error <= f.sample(mesh).error).all()


def test_singular_points_go_to_their_limits():
    assert sv.shear("ngon(4)", "z^8", backend="tanh-sinh")(1) == np.inf


def test_too_few_levels_warn():
    with pytest.warns(sv.ShearvizWarning, match="did not converge"):
        sv.shear("identity", "blaschke(0.9i)^40", backend="tanh-sinh(4)")(0.6 + 0.799j)


def test_levels_are_checked():
    with pytest.raises(sv.ShearvizError, match="4 to 12 levels"):
        sv.shear("identity", "z", backend="tanh-sinh(40)")
