"""Reading a picture back from its SVG, as a person would from the page."""

import re
import subprocess
from xml.etree import ElementTree

import pytest

AWKWARD = ["a:b", "\"q\" 'r'", r"C:\new\N", "<b>&amp;", "$x^2$", "</script>", "Žiha", "_under"]


def parse(picture):
    root = ElementTree.fromstring(picture if isinstance(picture, str | bytes) else picture.to_svg())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def texts(element):
    return ["".join(text.itertext()) for text in element.iter("text")]


def prose(picture):
    return " ".join(texts(parse(picture)))


def having(element, kind):
    """Return the elements that have all the classes in `kind`."""
    return [each for each in element.iter() if set(kind.split()) <= set(each.get("class", "").split())]


def tip(element):
    return element.findtext("title")


def points(path):
    numbers = list(map(float, re.findall(r"-?[\d.]+", path.get("d"))))
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def extent(path):
    xs, ys = zip(*points(path), strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def centre(path):
    left, top, right, bottom = extent(path)
    return (left + right) / 2, (top + bottom) / 2


def inside(inner, outer):
    return outer[0] <= inner[0] and outer[1] <= inner[1] and inner[2] <= outer[2] and inner[3] <= outer[3]


def overlap(a, b, slack=0.0):
    return a[0] + slack < b[2] and b[0] + slack < a[2] and a[1] + slack < b[3] and b[1] + slack < a[3]


def number(text):
    """Return the figure in a line such as ``P = 0.5``."""
    return float(text.rpartition(" ")[2])


def three_digits(value):
    return pytest.approx(value, rel=5.1e-3, abs=1e-300)


def rendered_by_dot(source):
    return parse(
        subprocess.run(["dot", "-Tsvg"], input=source.encode(), capture_output=True, check=True).stdout
    )
