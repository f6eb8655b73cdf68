"""Scenes and charts on matplotlib figures, and those as PNG, PDF and SVG. No window is ever opened."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text as Lettering

from eosa.budget import checkpoint
from faulttree.draw.lettering import FACE, LEADING, faces_for, wrap
from faulttree.draw.palette import GREY, INK
from faulttree.draw.scene import Scene, Shape, Text

if TYPE_CHECKING:
    from faulttree.draw.pictures import Chart

__all__ = [
    "as_pdf",
    "as_png",
    "as_svg",
    "chart_figure",
    "chart_on",
    "house_style",
    "scene_figure",
    "scene_on",
]

_CODES = {"M": [Path.MOVETO], "L": [Path.LINETO], "C": [Path.CURVE4] * 3}
_CHART_WIDTH = 500
_MOST_PIXELS, _LONGEST_SIDE = 40e6, 30_000
_STYLE: dict[Any, Any] = {
    "font.family": [FACE, "sans-serif"],
    "font.sans-serif": [FACE, "Arial", "Helvetica"],
    "font.size": 9,
    "text.color": INK,
    "text.hinting": "no_hinting",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Make and save figures the same way whatever the user's matplotlib settings are."""
    from matplotlib import style

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `faces_for` says it once, and what to do
        yield


class _SceneArtist(Artist):
    """Paints a scene in data coordinates, so that type and lines grow and shrink with the axes."""

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._marks = list(scene.marks())
        self._faces = faces_for(mark.text for mark in self._marks if isinstance(mark, Text))

    def draw(self, renderer: Any) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        scale = abs(right - left) / renderer.points_to_pixels(1)
        for mark in self._marks if self.get_visible() else ():
            context = renderer.new_gc()
            context.set_clip_rectangle(self.axes and self.axes.bbox)
            if isinstance(mark, Shape):
                self._shape(renderer, context, mark, scale)
            elif mark.text:
                self._text(renderer, context, mark, scale)
            context.restore()

    def _shape(self, renderer: Any, context: Any, shape: Shape, scale: float) -> None:
        pen, points = shape.pen, list(shape.points)
        codes = [code for step in shape.steps.removesuffix("Z") for code in _CODES[step]]
        if shape.steps.endswith("Z"):
            points, codes = [*points, points[0]], [*codes, Path.CLOSEPOLY]
        context.set_foreground(pen.stroke or INK)
        context.set_linewidth(pen.width * scale if pen.stroke else 0)
        context.set_joinstyle("round")
        context.set_snap(False)
        if pen.dash:
            context.set_dashes(0, [length * scale for length in pen.dash])
        fill = pen.fill and to_rgba(pen.fill, pen.opacity)
        renderer.draw_path(context, Path(points, codes), self.get_transform(), fill)

    def _text(self, renderer: Any, context: Any, text: Text, scale: float) -> None:
        font = FontProperties(
            family=self._faces, size=text.size * scale, weight="bold" if text.bold else "normal"
        )
        x, y = self.get_transform().transform(text.at)
        if text.anchor != "start":
            width = renderer.get_text_width_height_descent(text.text, font, False)[0]
            x -= width if text.anchor == "end" else width / 2
        if renderer.flipy():
            y = renderer.get_canvas_width_height()[1] - y
        context.set_foreground(text.colour)
        renderer.draw_text(context, x, y, text.text, font, 0)


def scene_on(ax: Axes, scene: Scene) -> None:
    """Paint a scene so that it fills the axes."""
    box = scene.bounds()
    ax.add_artist(_SceneArtist(scene))
    ax.set(xlim=(box.left, box.right), ylim=(box.bottom, box.top), aspect="equal")
    ax.set_axis_off()


def scene_figure(scene: Scene) -> Figure:
    """Return a figure of the scene at its own size."""
    box = scene.bounds()
    figure = Figure((box.width / 72, box.height / 72))
    scene_on(figure.add_axes((0, 0, 1, 1)), scene)
    return figure


def chart_on(ax: Axes, chart: Chart, title: str, notes: Sequence[str]) -> None:
    """Plot a chart on the user's axes, with its notes under them."""
    chart.paint(ax)
    width = 0.8 * ax.bbox.width * 72 / ax.figure.dpi
    ax.set_title(_block([title], width, 12), loc="left")
    if notes:
        under: Any = ("axes fraction", ax.xaxis.label)
        text = _block(notes, width, 8)
        ax.annotate(text, (0, 0), (0, -6), under, "offset points", va="top", size=8, color=GREY)
    _cover_letters(ax)


def chart_figure(chart: Chart, title: str | None, notes: Sequence[str], *, painted: bool = True) -> Figure:
    """Return a figure of a chart. Unless it is to be `painted` here, its viewer will choose the fonts."""
    heading, footer = _block([title or ""], _CHART_WIDTH - 28, 12, True), _block(notes, _CHART_WIDTH - 28, 8)
    lettering = LEADING * (12 * len(heading.splitlines()) + 8 * len(footer.splitlines()))
    figure = Figure((_CHART_WIDTH / 72, (chart.height + lettering + 12 * bool(title)) / 72))
    figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.12)
    chart.paint(figure.add_subplot())
    if heading:
        figure.suptitle(heading, x=0.02, ha="left", size=12, weight="bold")
    if footer:
        figure.supxlabel(footer, x=0.02, ha="left", size=8, color=GREY)
    if painted:
        _cover_letters(figure)
    return figure


def as_png(figure: Figure, dpi: float) -> bytes:
    """Return a figure as PNG, at a lower resolution if it would not otherwise fit in memory."""
    width, height = figure.get_size_inches()
    dpi = min(dpi, (_MOST_PIXELS / (width * height)) ** 0.5, _LONGEST_SIDE / max(width, height))
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=dpi, metadata={"Software": None})
    return stream.getvalue()


def as_pdf(figures: Iterable[Figure], title: str) -> bytes:
    """Return a PDF with a page for each figure."""
    from matplotlib.backends.backend_pdf import PdfPages

    stream = io.BytesIO()
    with PdfPages(stream, metadata={"Title": title, "CreationDate": None}) as document:
        for figure in figures:
            checkpoint("writing pages")
            document.savefig(figure)
    return stream.getvalue()


def as_svg(figure: Figure, salt: str) -> str:
    """Return a figure as SVG that names no other file, and shares no identifier with one of other `salt`."""
    stream = io.StringIO()
    with mpl.rc_context({"svg.hashsalt": salt}):
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    text = stream.getvalue()
    return re.sub(r'<g id="\w+_\d+"|<g id="matplotlib[^"]*"', "<g", text[text.index("<svg") :])


def _block(paragraphs: Iterable[str], width: float, size: float, bold: bool = False) -> str:
    lines = (line for paragraph in paragraphs for line in wrap(paragraph, width, size, bold=bold))
    return "\n".join(lines).replace("$", r"\$")


def _cover_letters(artist: Artist) -> None:
    texts = [found for found in artist.findobj(Lettering) if not found.get_text().isascii()]
    if len(faces := faces_for(text.get_text() for text in texts)) > 1:
        for text in texts:
            text.set_fontfamily(faces)
