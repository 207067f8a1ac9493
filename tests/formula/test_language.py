import cmath

import mpmath as mp
import numpy as np
import pytest

import shearviz as sv
from shearviz.formula.evaluate import Program
from shearviz.formula.parser import parse, parse_angle

Z = 0.3 + 0.4j


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("z^2", Z**2),
        ("z**2", Z**2),
        ("z²", Z**2),
        ("z⁻¹", 1 / Z),
        ("2z", 2 * Z),
        ("z(1-z)", Z * (1 - Z)),
        ("(1+z)(1-z)", 1 - Z**2),
        ("0.5i + z", 0.5j + Z),
        ("0.5j*z", 0.5j * Z),
        ("iz", 1j * Z),
        ("1e-2z", Z / 100),
        ("e^(i*pi/4) z", cmath.exp(0.25j * cmath.pi) * Z),
        ("ln(1+z)", cmath.log(1 + Z)),
        ("arctan(z)", cmath.atan(Z)),
        ("artanh(z)", cmath.atanh(Z)),
        ("−πz", -cmath.pi * Z),
        ("-z^2", -(Z**2)),
        ("z^2(1-z)", Z**2 * (1 - Z)),
        ("2²z", 4 * Z),
        ("z^2^3", Z**8),
        ("2^-z", 2**-Z),
        ("1/2 z^2", Z**2 / 2),
        ("√(1+z)", cmath.sqrt(1 + Z)),
    ],
)
def test_spellings(text, value):
    assert Program(parse(text))(np.array([Z]))[0] == pytest.approx(value, rel=1e-15)


def random_formula(rng, depth):
    """Text, and the same function in mpmath."""
    if not depth:
        c = round(rng.uniform(0.2, 1), 2)
        return f"({c}z+0.1)", lambda z: mp.mpf(c) * z + mp.mpf(0.1)
    (a, f), (b, g) = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    name = rng.choice(["sin", "cos", "exp", "tanh", "asinh", "atan", "sqrt", "log"])
    return [
        (f"({a}-{b})", lambda z: f(z) - g(z)),
        (f"({a}*{b})", lambda z: f(z) * g(z)),
        (f"({a}/(3+{b}))", lambda z: f(z) / (3 + g(z))),
        (f"({a}^3)", lambda z: f(z) ** 3),
        (f"{name}(1+{a}/4)", lambda z: getattr(mp, name)(1 + f(z) / 4)),
    ][rng.integers(5)]


@pytest.mark.parametrize("seed", range(30))
def test_derivatives_are_exact(seed):
    text, function = random_formula(np.random.default_rng(seed), 3)
    program = Program(parse(text))
    with mp.workdps(30):
        value, slope = complex(function(mp.mpc(Z))), complex(mp.diff(function, mp.mpc(Z)))
    assert program(np.array([Z]))[0] == pytest.approx(value, rel=1e-13, abs=1e-15)
    assert program.derivative(np.array([Z]))[0] == pytest.approx(slope, rel=1e-13, abs=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("z/(1-z", "position 7"),
        ("z + * 2", "position 5"),
        ("0,5z", "decimals with a point"),
        ("z/2 z", "two ways"),
        ("e^iz", r"a\^\(bc\)"),
        ("e^2z", r"a\^\(bc\)"),
        ("polygon(a.csv)", "in quotes"),
        ("blaschke(0)", "is a dilatation provider"),
        ("kobe", "nearest known name is 'koebe'"),
        ("a*z", "--param a="),
        ("ngon(z)", "no z in them"),
        ("ngon(4, 5)", r"Write it as ngon\(n\)"),
        ("9^9^9^9", "too large"),
        ("z^1000000", "limit"),
        ("z" + "+z" * 5000, "limit is 10,000"),
        ("(" * 101 + "z" + ")" * 101, "100 levels"),
        ("__import__('os').getcwd()", "no meaning"),
        ("conj(z)", "not analytic"),
        ("1/(z-0.5)", "pole at z = 0.5"),
        ("z + 1e-9/(z-0.999i)", "pole at z = 0.999i"),
        ("tan(2z)", "pole"),
        ("log(z+0.5)", "branch point at z = -0.5"),
        ("sqrt(z-2)", "cut"),
        ("z^2", "vanishes at z = 0"),
        ("z + z^2", "vanishes at z = -0.5"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_maps_name_their_cause(text, cause):
    with pytest.raises(sv.ShearvizError, match=cause):
        sv.conformal_map(text)


def test_random_text_gives_only_our_errors():
    rng, words = np.random.default_rng(0), [*"z()+-*/^,.2i ", "exp", "ngon", "'", "1e9", "="]
    refused = 0
    for _ in range(1500):
        try:
            sv.dilatation("".join(rng.choice(words, rng.integers(1, 9))))
        except sv.ShearvizError:
            refused += 1
    assert 1000 < refused < 1500


def test_a_removable_singularity_is_allowed():
    phi = sv.conformal_map("(exp(z)-1)/z")
    assert phi([0, 1e-9]) == pytest.approx([1, 1 + 5e-10], abs=1e-15)
    assert phi.derivative(0) == pytest.approx(0.5, abs=1e-15)


@pytest.mark.parametrize("text", ["pi/2", "90deg", "90°", "π/2"])
def test_angles(text):
    assert parse_angle(text) == np.pi / 2


def test_degrees_without_their_unit_warn():
    with pytest.warns(sv.ShearvizWarning, match="write 90deg"):
        assert parse_angle("90") == 90
