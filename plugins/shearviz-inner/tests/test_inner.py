import mpmath as mp
import numpy as np
import pytest

import shearviz as sv
from shearviz.testing import check_dilatation

POINTS = sv.PolarMesh([0.4, 0.99], [0, 0.02, 0.2, 1.55, 3.1, 4.5]).z.ravel()
ROOTS = {
    "singular_inner": lambda z: mp.exp((z + 1) / (z - 1) / 2),
    "singular_inner(i, -1, mass=0.25)": lambda z: mp.exp(
        ((z + 1j) / (z - 1j) + (z - 1) / (z + 1)) / 8
    ),
    "blaschke_product(0.5, 0.3i, order=2)": lambda z: (
        (z - 0.5) / (1 - z / 2) * (z - 0.3j) / (1 + 0.3j * z)
    ),
    "blaschke_product(0, 0.995, 0, 0.995)": lambda z: z * (z - 0.995) / (1 - 0.995 * z),
}


@pytest.mark.parametrize("text", ROOTS)
def test_values_and_roots_agree_with_mpmath(text):
    check_dilatation(text)
    omega = sv.dilatation(text)
    with mp.workdps(30):
        root = np.array([complex(ROOTS[text](mp.mpc(z))) for z in POINTS])
    assert np.abs(omega.root(POINTS) - root).max() < 1e-12
    assert np.abs(omega(POINTS) - root**2).max() < 1e-12


@pytest.mark.parametrize("text", ROOTS)
def test_shears_and_lifts_agree_with_mpmath(text):
    f, q = sv.shear("identity", text), ROOTS[text]
    for z in POINTS[7:10]:
        cuts = [z * (1 - 0.5**k) for k in range(9)] + [z]
        h = mp.quad(lambda s: 1 / (1 - q(s) ** 2), cuts, method="gauss-legendre")
        psi = mp.quad(lambda s: q(s) / (1 - q(s) ** 2), cuts, method="gauss-legendre")
        assert abs(f.h(z) - complex(h)) < 1e-12
        assert abs(f.lift(z)[2] - 2 * float(psi.imag)) < 1e-12


def test_the_limit_at_the_singular_point():
    exact = mp.quad(lambda x: 1 / (1 - mp.exp((x + 1) / (x - 1))), [0, 0.5, 0.9, 0.999]) + 0.001
    assert sv.dilatation("singular_inner")(1) == 0
    assert abs(sv.shear("identity", "singular_inner").h(1) - float(exact)) < 1e-14


def test_an_odd_zero_is_named():
    with pytest.raises(sv.NoLiftError, match="order 1 at z = 0.3i"):
        sv.dilatation("blaschke_product(0.5, 0.5, 0.3i)").root(0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("singular_inner(0.5)", "not on the unit circle"),
        ("singular_inner(mass=-1)", "mass must"),
        ("blaschke_product(1)", "inside the unit disk"),
        ("blaschke_product(0.5, order=1.5)", "whole number"),
        ("blaschke_product('a')", "finite numbers"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(sv.ShearvizError, match=cause):
        sv.dilatation(text)
