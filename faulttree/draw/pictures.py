"""The `Picture`: what every view gives, and how it becomes a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from eosa.errors import InputError
from faulttree.draw.scene import Scene, framed
from faulttree.draw.svg import scenes_svg
from faulttree.formats.output import check_output, write_file
from faulttree.formats.text import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["ENDINGS", "Chart", "Picture", "format_of", "is_wide"]

ENDINGS = {".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"}


@dataclass(frozen=True)
class Chart:
    """A plot: the function that puts it on axes, and the height in points that it needs."""

    paint: Callable[[Axes], None]
    height: float = 270


def format_of(path: FilePath) -> str:
    """Return the format that a file's ending names.

    Examples
    --------
    >>> format_of("tree.SVG")
    'svg'
    """
    ending = os.path.splitext(path)[1].lower()
    if ending not in ENDINGS:
        raise InputError(
            f"Cannot tell the format of {os.fspath(path)!r} from its ending; use {', '.join(ENDINGS)}."
        )
    return ENDINGS[ending]


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """A view of a model or a result. `faulttree.picture` makes it.

    Nothing is rendered until a format is asked for. In Jupyter it shows inline.

    Attributes
    ----------
    view, title
        Which view it is, and its heading.
    notes
        The sentences that say how to read it.
    left_out
        What was cut to keep it readable, and how to get the rest. Empty if it shows everything.
    warnings
        The reservations about its figures. These, `notes` and `left_out` all stand under the picture.

    Examples
    --------
    >>> import faulttree as ft
    >>> tree = ft.picture(ft.System.fails_when("a | b & c", 0.1))
    >>> tree
    <Picture 'tree': Fault tree: system>
    >>> tree.save("tree.svg")
    ['tree.svg']
    """

    view: str
    title: str
    _pages: Sequence[Scene] | Chart
    notes: Sequence[str] = ()
    left_out: Sequence[str] = ()
    warnings: Sequence[str] = ()
    _dot: Callable[[str, Sequence[str]], str] | None = field(default=None, kw_only=True)

    @property
    def pages(self) -> tuple[Picture, ...]:
        """Each page as a picture of its own."""
        if isinstance(self._pages, Chart) or len(self._pages) == 1:
            return (self,)
        return tuple(
            replace(
                self, title=f"{page.heading} (page {number} of {len(self._pages)})", _pages=[page], _dot=None
            )
            for number, page in enumerate(self._pages, 1)
        )

    def to_svg(self, *, bare: bool = False) -> str:
        """Return the picture as SVG, with its pages below one another and linked.

        With `bare`, title and notes are left off, for a document that gives a caption of its own.
        """
        if not isinstance(self._pages, Chart):
            return scenes_svg([page._scene(bare) for page in self.pages], self.title, linked=not bare)
        from faulttree.draw.painting import as_svg, chart_figure, house_style

        title, notes = (None, []) if bare else (self.title, self._footer())
        with house_style():
            return as_svg(chart_figure(self._pages, title, notes, painted=False), self.title)

    def to_png(self, *, dpi: float = 200) -> bytes:
        """Return the picture, or its first page, as PNG. A vast one gets fewer than `dpi` dots an inch."""
        from faulttree.draw.painting import as_png, house_style

        if not (isinstance(dpi, int | float) and 20 <= dpi <= 2400):
            raise InputError(f"The resolution is {dpi!r}; give from 20 to 2400 dots an inch.")
        with house_style():
            return as_png(self.pages[0]._figure(), dpi)

    def to_pdf(self) -> bytes:
        """Return the picture as PDF, with all its pages."""
        from faulttree.draw.painting import as_pdf, house_style

        with house_style():
            return as_pdf((page._figure() for page in self.pages), self.title)

    def to_dot(self) -> str:
        """Return the picture in Graphviz's language. The views tree, bdd and partition have this form."""
        if self._dot is None:
            raise InputError(
                f"This {self.view} picture has no DOT form; save it as .svg, .png or .pdf. "
                "DOT is for the whole of the views tree, bdd and partition."
            )
        return self._dot(self.title, self._footer())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the picture, or its first page, on matplotlib axes and return them; by default on new ones."""
        from faulttree.draw.painting import chart_on, scene_on

        if isinstance(self._pages, Chart):
            ax = _new_axes(540, self._pages.height + 60) if ax is None else ax
            chart_on(ax, self._pages, self.title, self._footer())
            return ax
        scene = self.pages[0]._scene()
        ax = _new_axes(scene.bounds().width, scene.bounds().height) if ax is None else ax
        scene_on(ax, scene)
        return ax

    def save(self, path: FilePath, *, dpi: float = 200, inputs: Iterable[FilePath] = ()) -> list[str]:
        """Write the picture in the format that the ending names, and return the files written.

        SVG, PDF and DOT hold all pages. In PNG, further pages go to ``NAME-2.png`` and so on.
        No file among `inputs` is overwritten.
        """
        form, inputs, paths = format_of(path), list(inputs), [os.fspath(path)]
        stem, ending = os.path.splitext(paths[0])
        pages = self.pages if form == "png" else (self,)
        paths += [f"{stem}-{number}{ending}" for number in range(2, len(pages) + 1)]
        for name in paths:
            check_output(name, inputs=inputs)
        for name, page in zip(paths, pages, strict=True):
            content = page.to_png(dpi=dpi) if form == "png" else getattr(page, f"to_{form}")()
            write_file(name, content, inputs=inputs)
        return paths

    def __repr__(self) -> str:
        return f"<Picture {self.view!r}: {self.title}>"

    def __getstate__(self) -> dict[str, object]:
        # What writes the DOT form knows nodes by their identity, which a copy would not keep.
        return {**vars(self), "_dot": self._dot and partial(_as_written, self.to_dot())}

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _footer(self) -> list[str]:
        return [*self.notes, *self.left_out, *(f"Warning: {warning}" for warning in self.warnings)]

    def _scene(self, bare: bool = False) -> Scene:
        assert not isinstance(self._pages, Chart)
        return framed(self._pages[0]) if bare else framed(self._pages[0], self.title, self._footer())

    def _figure(self) -> Figure:
        from faulttree.draw.painting import chart_figure, scene_figure

        if isinstance(self._pages, Chart):
            return chart_figure(self._pages, self.title, self._footer())
        return scene_figure(self._scene())


def is_wide(picture: Picture) -> bool:
    """Tell whether a picture would shrink too much to be read on an upright sheet of paper."""
    return not isinstance(picture._pages, Chart) and any(page.bounds().width > 820 for page in picture._pages)


def _as_written(text: str, title: str, notes: Sequence[str]) -> str:
    return text


def _new_axes(width: float, height: float) -> Axes:
    from matplotlib import pyplot

    shrink = min(1.0, 1400 / max(width, height)) / 72
    return pyplot.figure(figsize=(width * shrink, height * shrink), layout="constrained").add_subplot()
