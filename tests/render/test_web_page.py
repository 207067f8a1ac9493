import pytest
from pixels import changed, coloured, pixels, wait_for

import shearviz as sv
from shearviz.render import web_page


@pytest.fixture(scope="module")
def figure():
    return sv.plot_surface(sv.shear("strip", "-z^2"), points=5000, title="<script>bad()</script>")


@pytest.mark.parametrize("in_notebook", [False, True])
def test_the_page_turns_offline(browser, figure, tmp_path, in_notebook):
    path = figure.save(tmp_path / "scherk.html")
    if in_notebook:
        path.write_text('<meta charset="utf-8">' + figure._repr_html_(), "utf-8")
    page = browser.new_context(offline=True, viewport={"width": 800, "height": 600}).new_page()
    requested, errors = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(path.as_uri())
    wait_for(lambda: coloured(pixels(page.screenshot())[:, :600]) > 0.03)
    before = pixels(page.screenshot())
    assert coloured(before[:, 660:]) > 0.03, "no colour bar"
    assert (before[:45, 200:600] < 100).any(), "no caption"
    page.mouse.move(400, 300)
    page.mouse.down()
    page.mouse.move(520, 340, steps=5)
    page.mouse.up()
    assert wait_for(lambda: changed(before, pixels(page.screenshot())) > 0.03)
    assert ([url for url in requested if url.startswith("http")], errors) == ([], [])


@pytest.mark.parametrize("words", [["explore"], ["surface", "strip", "z^2", "-o", "a.html"]])
def test_a_missing_extra_gives_the_install_command(cli, monkeypatch, words):
    monkeypatch.setattr(web_page, "find_spec", lambda name: None)
    result = cli(*words)
    assert result.code == 2 and "pip install '.[web]'" in result.err
