"""Scenes as SVG, with text as text and no reference to any other file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from faulttree.draw.lettering import FACE, shown
from faulttree.draw.palette import INK
from faulttree.draw.scene import Group, Item, Scene, Shape, Text

__all__ = ["scenes_svg"]

_POINTS_TAKEN = {"M": 1, "L": 1, "C": 3, "Z": 0}
_GAP = 16


def scenes_svg(pages: Sequence[Scene], title: str, *, linked: bool = True) -> str:
    """Return one SVG with the pages below one another. Unless `linked`, transfers only name their page."""
    parts, width, y = [], 0.0, 0.0
    for number, page in enumerate(pages, 1):
        box = page.bounds()
        anchor = f' id="page-{number}"' if linked else ""
        parts.append(f'<g{anchor} transform="translate({_number(-box.left)} {_number(y - box.top)})">')
        parts += [*_items(page.items, linked and len(pages) > 1), "</g>"]
        width, y = max(width, box.width), y + box.height + _GAP
    wide, high = _number(width), _number(y - _GAP)
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{wide}pt" height="{high}pt" '
        f'viewBox="0 0 {wide} {high}" font-family="\'{FACE}\', Arial, Helvetica, sans-serif" fill="{INK}" '
        f'stroke-linejoin="round" text-rendering="geometricPrecision" aria-label="{escape(shown(title))}">'
    )
    return "\n".join([opening, *parts, "</svg>\n"])


def _number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").removesuffix(".")


def _items(items: Iterable[Item], linked: bool) -> Iterator[str]:
    for item in items:
        if isinstance(item, Shape):
            yield _shape(item)
        elif isinstance(item, Text):
            yield _text(item)
        elif item.items:
            yield from _group(item, linked)


def _group(group: Group, linked: bool) -> Iterator[str]:
    tag, target = "g", ""
    if group.page is not None:
        tag, target = ("a", f' href="#page-{group.page}"') if linked else ("g", f' data-page="{group.page}"')
    yield f'<{tag} class="{group.kind}"{target}>'
    if group.tip:
        yield f"<title>{escape(shown(group.tip), quote=False)}</title>"
    yield from _items(group.items, linked)
    yield f"</{tag}>"


def _shape(shape: Shape) -> str:
    points = (f"{_number(x)} {_number(y)}" for x, y in shape.points)
    path = "".join(
        step + " ".join([next(points) for _ in range(_POINTS_TAKEN[step])]) for step in shape.steps
    )
    pen = shape.pen
    looks = {
        "class": shape.kind,
        "fill": pen.fill or "none",
        "fill-opacity": pen.opacity != 1 and _number(pen.opacity),
        "stroke": pen.stroke,
        "stroke-width": pen.width != 1 and _number(pen.width),
        "stroke-dasharray": " ".join(map(_number, pen.dash)),
    }
    return "<path" + "".join(f' {key}="{value}"' for key, value in looks.items() if value) + f' d="{path}"/>'


def _text(text: Text) -> str:
    looks = f' text-anchor="{text.anchor}"' * (text.anchor != "start") + ' font-weight="bold"' * text.bold
    looks += f' fill="{text.colour}"' * (text.colour != INK)
    looks += ' xml:space="preserve"' * ("  " in f" {text.text}")
    place = f'x="{_number(text.at[0])}" y="{_number(text.at[1])}" font-size="{_number(text.size)}"'
    return f"<text {place}{looks}>{escape(text.text, quote=False)}</text>"
