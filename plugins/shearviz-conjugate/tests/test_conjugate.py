import mpmath as mp
import numpy as np
import pytest
from shearviz_conjugate import conjugate

import shearviz as sv
from shearviz.testing import check_map

RIM = np.exp(1j * np.linspace(0, 2 * np.pi, 1000, endpoint=False))
POINTS = np.append(0.95 * RIM[::7] * np.exp(0.001j), [0, 0.3 - 0.4j])


def solved(curve, center=None):
    source = conjugate(curve, center)
    assert (np.abs(source.rational.poles) > 1).all()
    return sv.conformal_map(source)


@pytest.mark.parametrize("text", ["z + 0.2z^2 + 0.1i*z^3", "z + 0.15z^5", "3 + i + exp(z)"])
def test_analytic_curves_from_a_file(text, tmp_path):
    exact = sv.conformal_map(text)
    np.save(tmp_path / "curve.npy", np.roll(exact(RIM), 123))
    phi = sv.conformal_map(f"conjugate('{tmp_path / 'curve.npy'}')", center=exact.center)
    assert np.abs(phi(POINTS) - exact(POINTS)).max() < 1e-11
    assert np.abs(phi(RIM) - exact(RIM)).max() < 10 * phi.accuracy + 1e-14 < 1e-9
    check_map(phi)


@pytest.mark.parametrize("typed", [False, True])
def test_parametrised_ellipse(typed):
    # z + a/z takes the circle to the ellipse with foci ±2√a, whose map is Schwarz's, with nome a².
    a = 0.3
    curve = (
        "conjugate(z + 0.3/z)" if typed else conjugate(lambda t: 1.3 * np.cos(t) + 0.7j * np.sin(t))
    )
    m = mp.mfrom(q=a * a)
    argument = [
        2 * mp.ellipk(m) / mp.pi * mp.asin(w / 2 / a**0.5) for w in sv.conformal_map(curve)(POINTS)
    ]
    back = [complex(m**0.25 * mp.ellipfun("sn", u, m=m)) for u in argument]
    assert np.abs(back - POINTS).max() < 1e-11


def test_lens():
    arc = np.sqrt(2) * np.exp(1j * np.linspace(np.pi / 4, 3 * np.pi / 4, 501)[:-1]) - 1j
    phi = solved(np.concatenate([arc, -arc]))
    assert phi.accuracy < 1e-6
    assert np.abs(phi(POINTS) - POINTS / (1 + np.sqrt(1 - POINTS**2))).max() < 1e-11


def test_half_disk():
    phi = solved(np.append(RIM[:500], np.linspace(-1, 1, 500, endpoint=False)), (2**0.5 - 1) * 1j)
    root = np.sqrt(1j * (1 + POINTS) / (1 - POINTS))
    assert phi.accuracy < 1e-6
    assert np.abs(phi(POINTS) - (root - 1) / (root + 1)).max() < 1e-11


@pytest.mark.parametrize("vertices", [[0, 2, 2.5 + 1j, 1j], [1j, -1 + 1j, -1 - 1j, 1 - 1j, 1, 0]])
def test_against_the_polygon_solver(vertices):
    assert np.abs(solved(vertices)(POINTS) - sv.polygon(vertices)(POINTS)).max() < 1e-8


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        (RIM + 0.8 * RIM**2, "cross"),
        (lambda t: np.exp(0.5j * t), "does not close"),
        (RIM[::20] * np.tile([1, 0.8], 25), "at most 24 corners"),
        ([0, 40, 40 + 1j, 1j], "misses the curve"),
    ],
)
def test_refusals(curve, cause):
    with pytest.raises(sv.ShearvizError, match=cause):
        conjugate(curve)
