"""What all views share: formats, names, notebooks, bad input, and the command."""

import io
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib
import networkx as nx
import numpy as np
import pytest
from command_line import refusal, run
from drawings import AWKWARD, centre, extent, having, parse, prose, texts
from matplotlib.figure import Figure
from matplotlib.image import imread

import faulttree as ft
from faulttree.cli.commands import command_parser
from faulttree.draw import painting
from faulttree.draw.lettering import figure, width_of, wrap
from faulttree.examples import example_path

DOCS = Path(__file__).parents[3] / "docs"
COOLING = example_path("cooling")


def awkward_pictures():
    system = ft.System(ft.Gate.of("or", [ft.Event(name, 0.1) for name in AWKWARD]))
    path = nx.Graph((n, n + 1, {"name": name, "probability": 0.1}) for n, name in enumerate(AWKWARD))
    sequences = {
        name + "!": {name: "fails", **dict.fromkeys(AWKWARD[:n], "works")} for n, name in enumerate(AWKWARD)
    }
    return {
        **{view: (system, view) for view in ("tree", "bdd", "partition", "modes", "importance")},
        "graph": (ft.network(path, [0, len(AWKWARD)]), "graph"),
        "event-tree": (ft.EventTree("i", dict.fromkeys(AWKWARD, 0.1), sequences), "event-tree"),
        "venn": ([system.modes().named(frozenset([name])).called(name) for name in AWKWARD], "venn"),
    }


@pytest.mark.usefixtures("graphviz")
@pytest.mark.parametrize(
    "view", ["tree", "bdd", "partition", "modes", "importance", "graph", "event-tree", "venn"]
)
def test_names_appear_as_typed_in_an_svg_that_needs_no_other_file(view):
    limit = {"tree": 20, "modes": 20}.get(view, 9)
    svg = ft.picture(*awkward_pictures()[view], limit=limit, title="$a$ <i> \\n").to_svg()
    assert {*AWKWARD, "$a$ <i> \\n"} <= set(texts(parse(svg)))
    assert all(target.startswith("#") for target in re.findall(r'(?:href="|url\(|src=")([^")]*)', svg))
    assert "DOCTYPE" not in svg and "@import" not in svg and "<script" not in svg


def test_control_characters_are_spelt_out():
    assert r"a\x00\x1b b" in texts(parse(ft.picture(ft.Event("a\0\x1b\n  b", 0.1))))


@pytest.mark.parametrize("view", ["tree", "importance"])
def test_png_and_pdf_are_painted_within_their_margins(view, tmp_path):
    picture = ft.picture(*awkward_pictures()[view], title="$\\bad{$ Ž")
    image = imread(io.BytesIO(picture.to_png(dpi=72)))[..., :3]
    assert abs(image.shape[1] - float(parse(picture).get("width").removesuffix("pt"))) <= 1
    assert image.min() < 0.3 and all(
        edge.min() == 1 for edge in (image[:3], image[-3:], image[:, :3], image[:, -3:])
    )
    assert picture.save(tmp_path / "p.PDF") and (tmp_path / "p.PDF").read_bytes().startswith(b"%PDF")


def test_png_shows_the_colours_where_the_svg_has_them():
    picture = ft.picture(COOLING, importance=True)
    image, root = imread(io.BytesIO(picture.to_png(dpi=144))), parse(picture)
    origin = np.array(extent(having(root, "paper")[0])[:2])
    for symbol in having(root, "symbol basic")[:3]:
        x, y = (2 * (centre(symbol) - origin)).astype(int)
        assert bytes((255 * image[y, x, :3]).round().astype(int).tolist()).hex() == symbol.get("fill")[1:]


def test_pages_go_into_one_pdf_and_into_several_pngs(tmp_path):
    picture = ft.picture(COOLING, pages=True, depth=1)
    assert len(re.findall(rb"/Type /Page\b", picture.to_pdf())) == len(picture.pages) == 2
    outcome = run("draw", COOLING, "--pages", "--depth", 1, "--dpi", 40, "-o", tmp_path / "t.png")
    assert (
        sorted(file.name for file in tmp_path.iterdir()) == ["t-2.png", "t.png"] and "t-2.png" in outcome.err
    )


def test_a_vast_png_gets_a_lower_resolution(monkeypatch):
    monkeypatch.setattr(painting, "_MOST_PIXELS", 1e5)
    assert imread(io.BytesIO(ft.picture(COOLING).to_png(dpi=2400)))[..., 0].size <= 1e5


def test_letters_that_no_font_has_draw_a_warning_in_png_only():
    picture = ft.picture(ft.Event("\U00016f00", 0.1))  # Miao, which few machines have a font for
    assert "\U00016f00" in picture.to_svg()
    with pytest.MonkeyPatch.context() as patch, pytest.warns(ft.AnalysisWarning, match="save as SVG"):
        fonts = matplotlib.font_manager.fontManager
        patch.setattr(fonts, "ttflist", [entry for entry in fonts.ttflist if entry.name.startswith("DejaVu")])
        picture.to_png(dpi=30)


def test_files_are_the_same_every_time_and_the_users_style_is_untouched():
    picture = ft.picture(COOLING, "importance")
    first = picture.to_svg(), picture.to_pdf()
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert (picture.to_svg(), picture.to_pdf()) == first and matplotlib.rcParams["font.size"] == 30


def test_pictures_and_reports_pickle():
    tree = ft.picture(COOLING, cut_set=1)
    assert pickle.loads(pickle.dumps(tree)).to_dot() == tree.to_dot()
    page = ft.report(example_path("foundation-9"))
    assert pickle.loads(pickle.dumps(page)).to_html() == page.to_html()


def test_an_importance_that_was_not_found_is_not_drawn():
    grid = nx.grid_2d_graph(5, 5)
    nx.set_edge_attributes(grid, 0.9, "reliability")
    with pytest.warns(ft.AnalysisWarning, match="too costly"):
        picture = ft.picture(ft.network(grid, "all"), "importance", measure="fussell_vesely", effort=0)
    assert "undefined or unknown for" in prose(picture)


def test_a_notebook_gets_svg_and_any_view_goes_on_axes():
    picture = ft.picture(COOLING)
    assert "pump_a" in texts(parse(picture._repr_svg_()))
    sheet, stream = Figure(), io.StringIO()
    ax = sheet.add_subplot()
    assert picture.plot(ax) is ax
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sheet.savefig(stream, format="svg")
    assert texts(parse(stream.getvalue())) == texts(parse(picture))


@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
@pytest.mark.parametrize(
    ("name", "options", "view"),
    [
        ("cooling", {}, "tree"),
        ("cooling", {"subsystems": ["power"]}, "venn"),
        ("bridge", {}, "graph"),
        ("bridge", {"pages": True}, "tree"),
        ("leak", {}, "event-tree"),
        ("leak", {"top": "damage"}, "tree"),
        ("frame-modes", {}, "venn"),
        ("two-bars", {}, "event-tree"),
    ],
)
def test_the_usual_view_suits_the_model(name, options, view):
    assert ft.picture(example_path(name), **options).view == view


def test_a_tree_needs_neither_data_nor_pyplot_nor_graphviz(tmp_path):
    code = (
        "import sys, faulttree as ft; ft.picture(ft.Event('a') | ft.Event('b')).to_png(dpi=30);"
        "print([name for name in ('matplotlib.pyplot', 'pygraphviz', 'scipy') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=tmp_path
    )
    assert done.stdout == "[]\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--view", "graph"], "does not suit 'cooling'; use tree, bdd, partition, modes, venn, importance"),
        (["--view", "tre"], "Did you mean 'tree'"),
        (["-o", "x.jpg"], "use .svg, .png, .pdf, .dot"),
        (["-o", "missing/x.svg"], "there is no folder 'missing'"),
        (["--view", "modes", "-o", "x.dot"], "no DOT form"),
        (["--cut-set", "3"], "has 2 minimal cut sets"),
        (["--cut-set", "1", "--failed", "power"], "not both"),
        (["--failed", "powr"], "Did you mean 'power'"),
        (["--measure", "birnbam"], "Did you mean 'birnbaum'"),
        (["--limit", "0"], "at least 1"),
        (["--dpi", "1", "-o", "x.png"], "from 20 to 2400"),
        (["--top", "pump"], "no gate 'pump'"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in refusal("draw", COOLING, "-o", "x.svg", *words)
    assert not list(tmp_path.iterdir())


def test_python_callers_get_clear_errors_too():
    with pytest.raises(ft.InputError, match="no picture of int"):
        ft.picture(3)
    with pytest.raises(ft.InputError, match="Did you mean 'show_probabilities'"):
        ft.picture(COOLING, probabilities=True)
    with pytest.raises(ft.InputError, match="use failed"):
        ft.picture(COOLING, cut_set={"power"})


def test_the_command_says_what_it_ignores_and_what_it_leaves_out(tmp_path):
    outcome = run("draw", COOLING, "--view", "bdd", "--cut-set", 1, "--limit", 1, "-o", tmp_path / "b.svg")
    assert (outcome.status, outcome.out) == (0, "")
    assert "warning: --cut-set has no effect" in outcome.err and "note: Only the top 1 node" in outcome.err


def test_overrides_reach_the_picture(tmp_path):
    run("draw", COOLING, "--set", "events.power=0.25", "--show-probabilities", "-o", tmp_path / "t.svg")
    assert "power P = 0.25" in prose((tmp_path / "t.svg").read_bytes())


def test_wrapping_keeps_to_the_width_and_numbers_whole():
    for width in range(45, 120, 7):
        lines = wrap("m5, m7 fail: 2.22e-5 with --limit AFW_PUMP_TRAIN-B " + "W" * 20, width, 8, most=99)
        assert max(width_of(line, 8) for line in lines) <= width
        assert any("2.22e-5" in line for line in lines) and any("--limit" in line for line in lines)
    assert wrap("word " * 99, 50, 8, most=2)[-1].endswith("…")


def test_a_probability_near_one_is_not_rounded_to_one():
    assert [figure(1 - 1.5e-9), figure(0.9996), figure(1.0), figure(1e-300)] == [
        "0.9999999985",
        "0.9996",
        "1",
        "1.00e-300",
    ]


@pytest.mark.parametrize("command", ["draw", "report"])
def test_every_flag_is_documented(command):
    pages = "".join((DOCS / name).read_text(encoding="utf-8") for name in ("pictures.md", "command-line.md"))
    assert set(re.findall(r"--[a-z-]+", command_parser(command).format_help())) <= set(
        re.findall(r"--[a-z-]+", pages)
    )


def test_one_command_regenerates_the_whole_gallery(tmp_path):
    names = runpy.run_path(str(DOCS / "gallery" / "regenerate.py"))["regenerate"](tmp_path)
    assert sorted(names) == sorted(file.name for file in (DOCS / "gallery").glob("*.svg"))
    for name in ("tree.svg", "event-tree.svg", "venn.svg"):  # the others vary with the libraries' versions
        assert texts(parse((tmp_path / name).read_bytes())) == texts(
            parse((DOCS / "gallery" / name).read_bytes())
        )
