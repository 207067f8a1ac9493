"""Comparing pictures, and waiting for them."""

import io
import time

import numpy as np
from PIL import Image


def pixels(source):
    if isinstance(source, bytes):
        source = io.BytesIO(source)
    return np.asarray(Image.open(source).convert("RGB"))


def changed(first, second):
    """The share of pixels that differ visibly."""
    return (np.abs(first.astype(int) - second).max(axis=-1) > 24).mean()


def coloured(image):
    """The share of pixels that are no shade of grey."""
    return (np.ptp(image.astype(int), axis=-1) > 30).mean()


def wait_for(probe, patience=90):
    deadline = time.monotonic() + patience
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def drag(page, x, y):
    """vtk.js ignores moves that come over 200 ms apart, so on a busy machine a drag can be lost."""
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 140, y + 45, steps=5)
    page.mouse.up()
