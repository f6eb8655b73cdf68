"""``faulttree draw``: a picture of a model or its results."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from dataclasses import fields, replace

from faulttree.cli.arguments import (
    add_base,
    add_method,
    add_model,
    add_samples,
    add_system,
    load_model,
    number,
    number_range,
    options_from,
    whole_number,
)
from faulttree.cli.printing import complain
from faulttree.draw.choices import MEASURES, VIEWS, Choices

__all__ = ["configure", "run"]


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("picture").add_argument
    add("-o", "--output", required=True, metavar="FILE", help="a .svg, .png, .pdf or .dot file")
    add("--view", help=f"{', '.join(VIEWS)}; by default the one that suits the model")
    add("--title", metavar="TEXT", help="in place of the picture's own")
    add("--dpi", type=number, default=200, metavar="N", help="the dots an inch of PNG; by default 200")
    add = parser.add_argument_group("what to show").add_argument
    add("--show-probabilities", action="store_true", help="write probabilities into a tree, bdd or graph")
    add(
        "--cut-set", type=whole_number, metavar="RANK", help="highlight a minimal cut set; 1 is the likeliest"
    )
    add("--failed", action="append", metavar="NAME", help="highlight a failed component; may be repeated")
    add("--importance", action="store_true", help="shade the components by importance")
    add("--measure", metavar="NAME", help=f"of importance: {', '.join(MEASURES)}")
    add("--effort", type=number, metavar="X", help="allow X times the usual work for Fussell-Vesely")
    add(
        "--subsystem",
        dest="subsystems",
        action="append",
        default=[],
        metavar="LOGIC",
        help="for venn: the modes in which this failure logic holds; may be repeated",
    )
    add(
        "--times", type=number_range, default=(), metavar="RANGE", help="for unavailability: START:STOP:COUNT"
    )
    add_samples(add)
    add_base(add)
    add = parser.add_argument_group("how much to show").add_argument
    add("--limit", type=whole_number, metavar="N", help="the most boxes, nodes, rows or bars")
    add("--depth", type=whole_number, metavar="N", help="the most levels of a tree, bdd or partition")
    add(
        "--pages",
        action="store_true",
        help="continue a tree on linked pages, and draw all of a model's trees",
    )
    add("--max-order", type=whole_number, metavar="N", help="for partition: a group for up to N failures")
    add("--cutoff", type=number, metavar="P", help="the least probability of a level's state")
    add_system(parser)
    add_method(parser)
    add_model(parser)


def run(arguments: Namespace) -> None:
    from faulttree.draw.pictures import format_of
    from faulttree.draw.source import Source
    from faulttree.draw.views import draw_as_asked

    format_of(arguments.output)
    choices = Choices(**{field.name: getattr(arguments, field.name) for field in fields(Choices)})
    options = replace(options_from(arguments), importance=False)
    picture = draw_as_asked(Source(load_model(arguments), options), arguments.view, choices)
    changes = [f"{name} = {value:.12g}" for name, value in arguments.set]
    if arguments.probabilities:
        changes.append(f"event data from {os.path.basename(arguments.probabilities)}")
    if changes:
        picture = replace(picture, notes=(*picture.notes, f"Changed from the file: {'; '.join(changes)}."))
    files = picture.save(arguments.output, dpi=arguments.dpi, inputs=arguments.inputs)
    for note in picture.left_out:
        complain(f"note: {note}")
    if len(files) > 1:
        complain(f"note: The {len(files):,} pages are in {files[0]}, and in {files[1]} to {files[-1]}.")
    stem, ending = os.path.splitext(files[0])
    if (
        arguments.pages
        and ending.lower() == ".png"
        and os.path.exists(old := f"{stem}-{len(files) + 1}{ending}")
    ):
        complain(f"note: {old} was there already, and is no page of this picture.")
