"""Pictures as the page holds them: SVG, or GIF if they move."""

import base64
import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from wakeframe.core.content import Picture
from wakeframe.report.panel import QuickPanel
from wakeframe.report.sheet import LOOK, Sheet, settings

FILM_COLOURS = 40
SVG = {"svg.fonttype": "none", "svg.hashsalt": "wakeframe"}  # the browser sets text, in any script


def embedded(picture: Picture) -> str:
    """Its data URI."""
    with settings(LOOK | SVG):
        figure = (sheet := Sheet(QuickPanel)).draw(picture)
        data = _gif(figure, sheet.frames) if sheet.frames else _svg(figure)
    kind = "gif" if sheet.frames else "svg+xml"
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def _svg(figure: Figure) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format="svg", dpi=100, metadata={"Date": None, "Creator": None})
    # An image without interpolation is stored as it is. The browser then smooths it.
    return re.sub(rb' style="image-rendering:[^"<>]*"(?=[^<>]*/>)', b"", out.getvalue())


def _gif(figure: Figure, frames: Mapping[Any, np.ndarray]) -> bytes:
    """An animated GIF, in which each image takes its frames in turn. They share one colour scale.

    The figure is drawn once, since drawing takes far longer than painting the images into it.
    """
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    for image in frames:
        image.set_visible(False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    greys = np.repeat(np.linspace(0, 255, 18, dtype=np.uint8), 3)
    colours = image.cmap(np.linspace(0, 1, FILM_COLOURS), bytes=True)[:, :3]
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.tobytes() + greys.tobytes())
    drawn = np.asarray(canvas.buffer_rgba())[..., :3]
    still = np.asarray(Image.fromarray(drawn).quantize(palette=palette, dither=Image.Dither.NONE))
    still = np.where(drawn.min(axis=2) > 250, FILM_COLOURS + 17, still).astype(np.uint8)
    blank = drawn.min(axis=2) > 150  # the pale edges of lines would be a fringe on the images
    pages = np.repeat(still[None], len(frames[image]), axis=0)
    for image, values in frames.items():
        (left, bottom), (right, top) = image.axes.bbox.get_points().round().astype(int)
        place = np.s_[len(still) - top : len(still) - bottom, left:right]
        levels = (FILM_COLOURS - 1) * np.fmax(np.fmin(image.norm(values.ravel()).data, 1), 0) + 0.5
        upright = levels.reshape(values.shape)[:, ::-1, :: -1 if image.axes.xaxis_inverted() else 1]
        for page, one in zip(pages, upright.astype(np.float32), strict=True):
            painted = Image.fromarray(one).resize(
                (right - left, top - bottom), Image.Resampling.BILINEAR
            )
            np.copyto(page[place], np.asarray(painted), "unsafe", blank[place])
    first, *rest = (Image.fromarray(page) for page in pages)
    out, options = io.BytesIO(), {"duration": 120, "loop": 0, "optimize": False}
    for one in (first, *rest):
        one.putpalette(colours.tobytes() + greys.tobytes())
    first.save(out, "gif", save_all=True, append_images=rest, **options)
    return out.getvalue()
