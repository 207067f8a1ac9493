import json
import subprocess
import sys

import numpy as np
import pytest
from pixels import coloured, pixels

from shearviz.render import graphics


def test_eval_json(cli):
    result = cli("eval", "strip", "-z^2", "--at", "-i", "--at", "0.5", "--json")
    edge, inner = json.loads(result.out)
    assert edge["h"] == [0, "-inf"] and edge["f"] == pytest.approx([0, -np.pi / 4])
    assert inner["f"] == pytest.approx([np.arctan(0.5), 0], abs=1e-15)


def test_shared_options(cli, tmp_path):
    (tmp_path / "a.csv").write_text("0,0\n4,0\n0,4\n")
    words = ["a.csv", "a*z", "--param", "a=0.5", "--center", "1+i", "--direction", "90deg"]
    rows = json.loads(
        cli("eval", *words, "--backend", "mpmath", "--at", 0, "--at", 0.5, "--json").out
    )
    assert rows[0]["f"] == [1, 1]
    assert np.add(rows[1]["h"], rows[1]["g"]) == pytest.approx(rows[1]["phi"], abs=1e-14)


@pytest.mark.parametrize(
    "words",
    [
        ["grid", "koebe"],
        ["grid", "koebe", "z", "--kind", "cartesian", "--panels", "h,g"],
        ["error", "koebe", "z", "--mesh", "rim", "--of", "h"],
        ["error", "koebe", "z", "--relief"],
        ["surface", "strip", "-z^2", "--radius", "0.9", "--color", "gauss", "--points", "3000"],
        ["surface", "1", "2z", "--weierstrass", "--points", "3000"],
        ["portrait", "strip", "z^2"],
        ["portrait", "strip", "z^2", "--color", "jacobian"],
    ],
    ids=" ".join,
)
def test_pictures(words, cli, tmp_path):
    result = cli(*words, "--size", "500x300", "-o", "out.png")
    assert (result.code, result.err) == (0, "")
    image = pixels(tmp_path / "out.png")
    assert image.shape == (300, 500, 3) and coloured(image) > 0.01


def test_with_no_display_a_new_file_is_named(tmp_path):
    (tmp_path / "grid.png").write_text("mine")
    command = [sys.executable, "-m", "shearviz", "grid", "koebe", "z", "--size", "400"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "grid-2.png" in done.stdout and coloured(pixels(tmp_path / "grid-2.png")) > 0.01
    assert (tmp_path / "grid.png").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["grid", "koebe", "2z"], "must stay below 1"),
        (["grid", "z^2"], "vanishes"),
        (["grid", "z/(1-z"], "position 7"),
        (["grid", "missing.csv"], "no file 'missing.csv'"),
        (["grid", "koebe", "z", "--backend", "gauss"], "'gauss-kronrod'"),
        (["grid", "koebe", "z", "--center", "1"], "fixes its own"),
        (["grid", "koebe", "--size", "0"], "pixels"),
        (["grid", "koebe", "--colour"], "unrecognized"),
        (["surface", "koebe", "z"], "odd order"),
        (["surface", "koebe", "z^2", "--points", "1000000000"], "100,000,000"),
        (["surface", "koebe", "z^2", "--radius", "2"], "radius"),
        (["portrait", "koebe", "z", "--color", "missing.png"], "Cannot read the picture"),
        (["gird"], "'grid'"),
    ],
)
def test_bad_input_keeps_the_old_file(words, cause, cli, tmp_path):
    (tmp_path / "old.png").write_text("mine")
    result = cli(*words, "-o", "old.png")
    assert result.code == 2 and cause in result.err and "Traceback" not in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(("output", "cause"), [("no/a.png", "does not exist"), ("a.xyz", ".svg")])
def test_bad_outputs(output, cause, cli):
    result = cli("grid", "koebe", "-o", output)
    assert result.code == 2 and cause in result.err


def test_a_wrong_direction_warns_and_computes(cli):
    result = cli("eval", "koebe", "z", "--direction", "pi/2", "--at", "0.5")
    assert result.code == 0 and "Directions that work: 0deg" in result.err


def test_no_opengl_names_the_package(cli, monkeypatch):
    monkeypatch.setattr(graphics, "_library", lambda *names: None)
    monkeypatch.setattr(graphics, "backend", graphics.backend.__wrapped__)
    result = cli("grid", "koebe", "-o", "a.png")
    assert result.code == 2 and "apt install libegl1" in result.err
    assert cli("grid", "koebe", "-o", "a.svg").code == 0
