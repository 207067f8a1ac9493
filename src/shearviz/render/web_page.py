"""A surface as one HTML file that can be turned offline."""

import base64
import html
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING

from shearviz.errors import ShearvizError
from shearviz.render.page import Page, svg_of

if TYPE_CHECKING:
    from shearviz.render.surfaces import SurfaceFigure

_WEB_MODULES = ("trame", "trame_vtk", "trame_pyvista", "aiohttp")


def has_web_extra() -> bool:
    return all(find_spec(name) for name in _WEB_MODULES)


def require_web_extra(purpose: str) -> None:
    if not has_web_extra():
        raise ShearvizError(
            f"{purpose} needs the extra `web`. In the shearviz folder run: pip install '.[web]'"
            "\nFrom anywhere else: pip install 'pyvista[jupyter]'"
        )


@contextmanager
def hidden_arguments() -> Iterator[None]:
    """trame reads the command line, and would take a formula such as -i*z for its host."""
    arguments, sys.argv = sys.argv, sys.argv[:1]
    extra = os.environ.pop("TRAME_ARGS", None)
    try:
        yield
    finally:
        sys.argv = arguments
        os.environ.update({} if extra is None else {"TRAME_ARGS": extra})


def data_url(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def standalone(figure: "SurfaceFigure") -> str:
    require_web_extra("Writing HTML")
    plotter = figure._bare_scene(off_screen=True)
    try:
        with hidden_arguments():
            page = plotter.trame.export_html(None).read()
    finally:
        plotter.close()
    # The export drops text and colour bars, so they go in as HTML of our own.
    caption = Page(420, 34)
    caption.text(figure._caption, 210 + 20j, 12, room=410)
    caption.text(figure._note, 210 + 5j, 8, room=410)
    words = html.escape(", ".join(f"{key} = {text}" for key, text in figure._surface.names.items()))
    fixed = "position:fixed;z-index:9;pointer-events:none"
    extras = (
        f'<img id="caption" alt="{words}" src="{data_url(svg_of(caption))}" '
        f'style="{fixed};top:1vh;left:50%;transform:translateX(-50%);width:min(96vw,110vh)">'
    )
    if figure._scale:
        extras += (
            f'<img id="colour-bar" alt="colour bar" src="{data_url(figure._bar_svg())}" '
            f'style="{fixed};right:1vw;top:25vh;height:50vh">'
        )
    head, closing, tail = page.rpartition("</body>")
    head = re.sub(r"<title>.*?</title>", lambda _: f"<title>{words}</title>", head, count=1)
    # The viewer would fetch its icons from the internet, and it empties the body as it starts.
    head = re.sub(r"https://kitware\.github\.io/vtk-js/icon/", "data:,", head)
    extras += "<script>document.documentElement.append(...document.images)</script>"
    return head + extras + closing + tail


def inline(figure: "SurfaceFigure") -> str | None:
    """For a notebook. Without the extra, the notebook shows the PNG instead."""
    if not has_web_extra():
        return None
    source = html.escape(standalone(figure))
    return f'<iframe srcdoc="{source}" style="width:100%;height:560px;border:0"></iframe>'
