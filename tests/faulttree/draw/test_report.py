"""The report's content, and its behaviour in headless Chromium."""

import hashlib
import html
import itertools
import re
import shutil

import pytest
from command_line import refusal, run
from drawings import overlap

import faulttree as ft
from faulttree.examples import example_path

MARKUP = '</script><img src=x onerror="window.hit=1"> $a$ \\n Ž'
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def headings(page):
    return [html.unescape(text) for text in re.findall(r"<h3>(.*?)</h3>", page)]


def figures(page):
    return dict(re.findall(r'<dt>(.*?)</dt>\s*<dd class="value">(\S+)', page))


@pytest.mark.usefixtures("graphviz")
def test_the_report_on_a_fault_tree(tmp_path):
    model = example_path("cooling")
    outcome = run("report", model, "--set", "events.power=0.5", "-o", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (outcome.status, outcome.out, outcome.err) == (0, "", "")
    assert figures(page)["Failure probability"] == "0.5003" and figures(page)["Minimal cut sets"] == "2"
    assert {
        "Fault tree: cooling",
        "Partition of the modes: cooling",
        "Likeliest minimal cut sets",
        "Importance",
        "Modes by number of failed components",
    } <= set(headings(page))
    digest = hashlib.sha256(model.read_bytes()).hexdigest()
    for fact in (
        f"faulttree {ft.__version__}",
        digest,
        "set events.power",
        "not safety scores",
        "Single points of failure: 1",
    ):
        assert fact in page
    assert str(model.parent) not in page


@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("bridge", {}, ["Network: bridge", "Likeliest minimal cut set: bridge", "0.02152"]),
        ("leak", {}, ["Event tree: leak", "Fault tree: isolation", "End state failure", "0.01495"]),
        ("frame-modes", {}, ["Subsystems: frame-modes", "Unions of two subsystems", "Exact sums"]),
        ("portal-frame", {}, ["An approximation, by FORM", 'id="warnings"', "Design points"]),
        ("two-bars", {}, ["Levels of failure: two-bars", "Classical indices"]),
        (
            "standby-pumps",
            {"times": [0, 99], "uncertainty": True, "samples": 50},
            ["Uncertainty: ", "at time 99"],
        ),
        ("cooling", {"method": "sampling"}, ["With 95% confidence it lies between", "Fault tree: cooling"]),
    ],
)
def test_every_kind_of_model_has_a_report(name, settings, expected):
    page = ft.report(example_path(name), **settings).to_html()
    assert [text for text in expected if text not in page] == []
    identifiers = re.findall(r' id="([^"]*)"', page)
    assert len(identifiers) == len(set(identifiers))
    assert not re.search(r'(?:href|src)="(?!#|data:)', page)


def test_tables_say_what_they_leave_out():
    page = ft.report(ft.atleast(3, [ft.Event(n, 0.1) for n in range(12)]), limit=5).to_html()
    assert "Left out: 215 less likely sets" in page and "The first 5 of 12 rows" in page


def test_a_picture_that_is_too_costly_does_not_cost_the_report(monkeypatch):
    def refuse(*_):
        raise ft.ResourceError("No room.")

    monkeypatch.setattr("faulttree.draw.partition.lay_out", refuse)
    assert "The partition picture is left out: No room." in ft.report(example_path("leak")).to_html()


def test_bad_input(tmp_path):
    assert "must end in .html" in refusal("report", example_path("cooling"), "-o", tmp_path / "r.pdf")
    assert "no folder" in refusal("report", example_path("cooling"), "-o", tmp_path / "no" / "r.html")
    with pytest.raises(ft.InputError, match="no report on list"):
        ft.report([])
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def report_file(tmp_path_factory):
    pairs = [
        ft.Gate(f"g{n}", ft.Event(f"e{n}", 10.0 ** -(n % 9 + 1)) & ft.Event(f"f{n}", 0.5)) for n in range(24)
    ]
    top = ft.Gate.of("or", [ft.Event("<b>x</b>", 0.2, label=MARKUP), *pairs], name="top", label=MARKUP)
    path = tmp_path_factory.mktemp("report") / "report.html"
    ft.report(top, title=MARKUP).save(path)
    return path


@pytest.fixture
def page(browser, report_file):
    """The open report. Whatever a test does with it, there must be no complaint and no request."""
    tab, complaints, requests = browser.new_page(), [], []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", lambda error: complaints.append(str(error)))
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(report_file.as_uri())
    yield tab
    tab.close()
    assert (complaints, requests) == ([], [report_file.as_uri()])


@pytest.mark.browser
def test_markup_in_a_label_stays_text(page):
    assert page.inner_text("h1") == MARKUP and page.title().startswith(MARKUP)
    assert page.locator("img, b").count() == 0 and page.locator("script").count() == 1
    assert page.evaluate("window.hit") is None
    assert f"<b>x</b>: {MARKUP}" in page.locator("figure.tree title").all_text_contents()
    for place in ("td", "figure.importance text"):
        assert "<b>x</b>" in page.locator(place).all_text_contents()


@pytest.mark.browser
def test_tables_sort_by_number_and_by_name(page):
    table = page.locator(".table", has=page.get_by_role("heading", name="Likeliest minimal cut sets"))
    expected = sorted([0.2, *(0.5 * 10.0 ** -(n % 9 + 1) for n in range(24))])
    for order in (expected, expected[::-1]):
        table.get_by_role("button", name="probability").click()
        assert list(map(float, table.locator("td:nth-child(2)").all_text_contents())) == pytest.approx(
            order, abs=0
        )
    table.get_by_role("button", name="events").press("Enter")
    assert table.locator("td:nth-child(4)").all_text_contents() == [
        "<b>x</b>",
        *(f"e{n}, f{n}" for n in range(24)),
    ]
    assert table.locator("th[aria-sort]").all_text_contents() == ["events"]


@pytest.mark.browser
def test_the_tree_zooms_pans_and_follows_transfers(page):
    tree = page.locator("figure.tree")
    svg = tree.locator("svg:visible")
    tree.scroll_into_view_if_needed()
    fitted = svg.bounding_box()
    tree.get_by_role("button", name="Zoom in").click()
    zoomed = svg.bounding_box()
    assert zoomed["width"] == pytest.approx(1.5 * fitted["width"])
    frame = tree.locator(".viewer").bounding_box()
    x, y = frame["x"] + 300, frame["y"] + frame["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y + 30)
    page.mouse.up()
    assert [svg.bounding_box()[axis] - zoomed[axis] for axis in "xy"] == pytest.approx([80, 30], abs=1)
    tree.locator(".viewer").dispatch_event("wheel", {"deltaY": -100, "ctrlKey": True})
    assert svg.bounding_box()["width"] > zoomed["width"]
    tree.get_by_role("button", name="Fit").click()
    assert svg.bounding_box()["width"] == pytest.approx(fitted["width"])
    link = svg.locator("[data-page]").last
    target, gate = link.get_attribute("data-page"), link.locator("title").text_content()
    link.locator(".symbol").click()
    assert f"page {target} of" in tree.locator("select").input_value()
    assert gate in svg.locator(".node:has(.symbol.and) > title").all_text_contents()


@pytest.mark.browser
def test_print_shows_every_page_and_row_and_no_controls(page):
    page.get_by_role("button", name="Zoom in").click()
    page.set_viewport_size({"width": 680, "height": 900})  # A4 within its margins
    page.emulate_media(media="print")
    assert page.locator("figure.tree svg:visible").count() == page.locator("figure.tree option").count() > 1
    assert page.locator(".tools:visible").count() == 0
    rights = page.locator("svg, table").evaluate_all("all => all.map(e => e.getBoundingClientRect().right)")
    assert max(rights) <= 681
    assert page.evaluate(
        "[...document.querySelectorAll('.rows')].every(r => r.scrollHeight <= r.clientHeight + 1)"
    )


@pytest.mark.browser
def test_a_notebook_shows_the_report_in_a_frame(browser):
    tab = browser.new_page()
    tab.set_content(ft.report(example_path("leak"))._repr_html_())
    frame = tab.frame_locator("iframe")
    assert frame.locator("h1").inner_text() == "leak"
    assert frame.get_by_role("button", name="Zoom in").first.is_enabled()
    tab.close()


@pytest.mark.browser
def test_no_text_overlaps_or_is_clipped_as_a_browser_sets_it(browser):
    wordy = "Auxiliary feedwater pump train fails to start WWWWWWWWWWWWWWWWWWWWWWWW "
    events = [ft.Event(f"{wordy}{n}", 1e-4 / (n + 1), label=wordy) for n in range(40)]
    system = ft.System(
        ft.Gate.of("or", [ft.atleast(2, events[n : n + 12]) for n in range(0, 36, 6)], name=wordy)
    )
    modes = system.modes()
    parts = [modes.where(f'"{event.name}"') for event in events[:5]]
    tree = ft.EventTree(wordy, {wordy: 0.1}, {wordy + state: {wordy: state} for state in ("works", "fails")})
    pictures = [ft.picture(system, view, limit=12) for view in ("bdd", "modes", "importance")]
    pictures += [ft.picture(system, show_probabilities=True), ft.picture(system, "partition")]
    pictures += map(ft.picture, (parts[:3], parts, tree, example_path("loaded-truss")))
    pictures += [
        ft.picture(example_path(name), importance=True, cut_set=1) for name in ("truss-10", "foundation-9")
    ]
    tab = browser.new_page()
    for picture in pictures:
        tab.set_content(picture.to_svg())
        sheet, *boxes = tab.evaluate(
            """[...document.querySelectorAll('svg, text')].map(each => each.getBoundingClientRect())
            .map(box => [box.left, box.top, box.right, box.bottom])"""
        )
        assert len(boxes) > 8 and all(
            sheet[0] < box[0] and box[2] < sheet[2] and box[3] < sheet[3] for box in boxes
        ), picture
        assert not [pair for pair in itertools.combinations(boxes, 2) if overlap(*pair, slack=2)], picture
    tab.close()
