import pickle

import numpy as np
import pytest
from scipy.special import ellipj, ellipk
from shearviz_zipper import zipper

import shearviz as sv
from shearviz.testing import check_map

INSIDE = sv.PolarMesh([0, 0.5, 0.95], np.arange(101) * 0.0625).z


def circle(count):
    return np.exp(2j * np.pi * np.arange(count) / count)


def polynomial(z):
    return 1 - 2j + z + 0.2 * z**2 + 0.1j * z**3


@pytest.fixture(scope="module")
def from_file(tmp_path_factory):
    path, w = tmp_path_factory.mktemp("curve") / "curve.csv", polynomial(circle(1000))[::-1]
    np.savetxt(path, np.column_stack([w.real, w.imag]), delimiter=",", header="x,y", comments="")
    return sv.conformal_map(f"zipper('{path}', center=1-2i)")


def test_polynomial_image(from_file):
    assert np.abs(from_file(INSIDE) - polynomial(INSIDE)).max() < 1e-6
    assert from_file(0) == 1 - 2j
    assert abs(np.angle(from_file.derivative(0))) < 1e-15


def test_the_accuracy_describes_the_boundary(from_file):
    z = circle(3001)
    across = ((from_file(z) - polynomial(z)) / (z + 0.4 * z**2 + 0.3j * z**3)).real
    assert from_file.accuracy / 10 < np.abs(across).max() < 3 * from_file.accuracy < 1e-4


def test_conforms_shears_and_pickles(from_file):
    check_map(from_file)
    f = pickle.loads(pickle.dumps(sv.shear(from_file, "z^2/2")))
    exact = sv.shear("1-2i + z + 0.2z^2 + 0.1i*z^3", "z^2/2")
    assert np.abs(f(INSIDE) - exact(INSIDE)).max() < 1e-6


def test_ellipse_along_its_axis():
    # Schwarz: the ellipse with foci ±1 goes to the disk by √k·sn(2K/π·arcsin w).
    m = 0.6
    radius = np.pi * ellipk(1 - m) / (4 * ellipk(m))
    phi = sv.conformal_map(zipper(np.cosh(radius + 1j * np.angle(circle(1000)))))
    w = np.linspace(-1, 1, 41)
    z = m**0.25 * ellipj(2 * ellipk(m) / np.pi * np.arcsin(w), m)[0]
    assert np.abs(phi(z) - w).max() < 1e-6


def test_lens():
    arc = np.sqrt(2) * np.exp(0.25j * np.pi * np.linspace(1, 3, 500, endpoint=False)) - 1j
    phi = sv.conformal_map(zipper(np.append(arc, -arc), center=0))
    assert np.abs(phi(INSIDE) - np.tanh(np.arctanh(INSIDE) / 2)).max() < 1e-6


def test_against_the_polygon_solver():
    vertices, center = [1j, -1 + 1j, -1 - 1j, 1 - 1j, 1, 0], -0.5 - 0.5j
    phi = sv.conformal_map(zipper(vertices, center))
    assert np.abs(phi(INSIDE) - sv.polygon(vertices, center=center)(INSIDE)).max() < 1e-6


@pytest.mark.parametrize("offset", [1, np.exp(0.002j)])
def test_the_cardioids_cusp(offset):
    z = offset * circle(1000)
    phi = sv.conformal_map(zipper(z + z * z / 2, 0))
    assert np.abs(phi(INSIDE) - INSIDE - INSIDE**2 / 2).max() < 1e-5


def test_unevenly_spaced_points():
    z = np.exp(2j * np.pi * np.sort(np.random.default_rng(0).random(1000)))
    phi = sv.conformal_map(zipper(polynomial(z), 1 - 2j))
    assert np.abs(phi(INSIDE) - polynomial(INSIDE)).max() < 1e-6 and phi.accuracy < 1e-5


def test_ten_thousand_points():
    phi = sv.conformal_map(zipper(polynomial(circle(10_000)), 1 - 2j))
    assert np.abs(phi(INSIDE) - polynomial(INSIDE)).max() < 1e-8


def test_a_long_channel_warns():
    with pytest.warns(sv.ShearvizWarning, match="misses the curve"):
        assert zipper([0, 60, 60 + 1j, 1j], center=1 + 0.5j).accuracy > 0.1


@pytest.mark.parametrize(
    ("curve", "center", "cause"),
    [
        (lambda t: np.sin(t + 0.1) + 1j * np.sin(2 * t), None, "cross"),
        (circle(100), 2, "outside"),
        (circle(20_001), 0, "at most 20,000"),
    ],
)
def test_refusals(curve, center, cause):
    with pytest.raises(sv.ShearvizError, match=cause):
        zipper(curve, center)
