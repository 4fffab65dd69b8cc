"""The built book in a real browser that can reach nothing but the book."""

import re
import subprocess
import sys
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest

from tsnotes import datasets
from tsnotes.commands.main import main

HTML = Path(__file__).parents[2] / "_build" / "html"
PAGES = sorted(path.relative_to(HTML).as_posix() for path in (HTML / "book").rglob("*.html"))
BASE = "/tsnotes/"
#: Each table that is cut off, and whether a hint says so and the names of its rows stay in view.
CLIPPED = """() => [...document.querySelectorAll("article table")].flatMap(table => {
    const box = table.parentElement, edge = box.closest("article").getBoundingClientRect().right;
    if (box.scrollWidth <= box.clientWidth + 1 && table.getBoundingClientRect().right <= edge + 1)
        return [];
    const pinned = [...table.tBodies[0].rows].map(row => [...row.cells]
        .filter(cell => getComputedStyle(cell).position == "sticky").map(cell => cell.textContent));
    const told = !!box.previousElementSibling?.matches(".scroll-hint:not([hidden])")
        && pinned.every(names => names.some(Boolean));
    return [{told, text: table.innerText.slice(0, 60), over: box.scrollWidth - box.clientWidth}];
})"""
#: The source of each displayed equation that does not fit, whichever of its boxes scrolls.
CUT_EQUATIONS = """() => [...MathJax.startup?.document?.math ?? []].filter(one => one.display
    && [one.typesetRoot, one.typesetRoot.closest("div.math")]
        .some(box => box.scrollWidth > box.clientWidth + 1)).map(one => one.math)"""
#: Each sentence in a table that is squeezed into a column of a word or two.
SQUEEZED = """() => [...document.querySelectorAll("article table.table td")]
    .filter(cell => cell.innerText.length > 80 && cell.clientWidth < 150)
    .map(cell => cell.innerText)"""


class Quiet(SimpleHTTPRequestHandler):
    """Serves the book under a sub-path, as GitHub Pages does, and nothing outside it."""

    def translate_path(self, path):
        return super().translate_path(path[len(BASE) - 1 :] if path.startswith(BASE) else "/none")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=HTML)) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{BASE}"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    """A page that blocks every outside request, and fails on one, a missing file or an error."""
    page, problems = browser.new_page(has_touch=True), []

    def only_the_site(route):
        if route.request.url.startswith(site):
            route.continue_()
        else:
            problems.append(route.request.url)
            route.abort()

    page.route("**/*", only_the_site)
    page.on("response", lambda response: response.status >= 400 and problems.append(response.url))
    page.on("pageerror", lambda error: problems.append(error.message))
    yield page
    page.close()
    assert not [url for url in problems if not url.endswith("favicon.ico")]


@cache
def text_of(path):
    return (HTML / path).read_text("utf-8")


def test_the_book_is_built():
    assert len(PAGES) > 10, "Run `make book` first."


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(page, site, name):
    page.goto(site + name)
    page.wait_for_function(
        "[...document.querySelectorAll('article .math')]"
        ".every(e => e.querySelector('mjx-container'))"
    )
    assert not page.locator("mjx-merror").count()
    for alt, width in page.eval_on_selector_all(
        "article img", "l => l.map(e => [e.alt, e.naturalWidth])"
    ):
        assert width
        assert " " in alt, alt
    for link in set(page.eval_on_selector_all("a[href]", "l => l.map(e => e.href)")):
        if link.startswith(site.removesuffix(BASE)):
            path, anchor = (unquote(urlsplit(link)[part]) for part in (2, 4))
            assert path.startswith(BASE), link
            path = path.removeprefix(BASE)
            assert (HTML / path).is_file(), link
            assert not anchor or f'id="{anchor}"' in text_of(path), link
    assert page.evaluate("document.documentElement.scrollHeight") < 30_000
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=15_000)
        page.wait_for_timeout(100)  # for the hints, which follow the new layout
        clipped = page.evaluate(CLIPPED)
        assert not [one for one in clipped if width > 1000 or not one["told"]], width
        assert not page.evaluate(SQUEEZED), width
        if page.locator("div.math").count():
            assert not page.evaluate(CUT_EQUATIONS), width


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("Kaczmarz", "predictor.html"),
        ("forecast my own file", "own_data/forecast.html"),
        ("forecast excel", "own_data/forecast.html"),
        ("cron webhook", "own_data/schedule.html"),
        ("FaultMonitor false_alarms", "api/immune.html"),
    ],
)
def test_search_puts_the_right_page_near_the_top(page, site, words, wanted):
    page.goto(f"{site}search.html?q={words}")
    page.get_by_text("Search finished").wait_for()
    links = page.eval_on_selector_all("#search-results li > a", "l => l.map(e => e.href)")
    assert any(wanted in link for link in links[:3]), links[:5]


@pytest.mark.parametrize("word", ["holidays", "daily"])
def test_a_snippet_shows_the_word_that_was_sought(page, site, word):
    page.goto(f"{site}search.html?q={word}")
    page.get_by_text("Search finished").wait_for()
    page.wait_for_load_state("networkidle")
    snippets = page.locator("#search-results p.context").all_inner_texts()
    assert len(snippets) > 3
    assert not [text for text in snippets if word[:-1] not in text.lower()]


def test_the_manual_links_to_the_api_whose_index_names_the_classes():
    for task in (name for name in PAGES if "/own_data/" in name):
        article = text_of(task).partition('<article class="bd-article">')[2]
        assert re.search(r'href="\.\./api/\w+\.html#tsnotes\.', article), task
    for name in ("FaultMonitor", "AnomalyDetector", "AutoForecaster", "ARIMA", "ANFIS"):
        assert re.search(rf'href="api/\w+\.html#[\w.]+\.{name}"', text_of("book/appendix/api.html"))


@pytest.mark.parametrize("name", [page for page in PAGES if "/api/" in page])
def test_no_property_is_taken_for_a_type(page, site, name):
    page.goto(site + name)
    assert not page.locator("dl.py.property > dd > dl.field-list").all_inner_texts()


def test_the_front_page_leads_with_the_verdicts(page, site):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(site + "book/index.html")
    assert page.locator("article table").first.bounding_box()["y"] < 400
    assert page.locator("article img").count() == page.locator("article figcaption").count()
    papers, tools = page.locator("article table").all()
    assert papers.locator("tbody tr").count() == 5
    assert not re.search(r"\d", papers.inner_text())
    for result in tools.locator("td:nth-last-child(-n + 2)").all_inner_texts():
        assert re.search(r"\d", result), result


def test_the_command_on_the_front_page_installs_the_wheel(page, site, tmp_path):
    page.goto(site + "book/index.html")
    command = page.locator("div.install pre").inner_text().split()
    assert command[-1].startswith(site)
    wheel = tmp_path / command[-1].rpartition("/")[2]
    wheel.write_bytes(page.request.get(command[-1]).body())
    flags = ["--quiet", "--no-deps", "--no-index", "--target", tmp_path / "lib"]
    subprocess.run([sys.executable, "-m", *command[:2], wheel, *flags], check=True)
    program = "import tsnotes; print(tsnotes.__file__, len(tsnotes.datasets.lynx()))"
    printed = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path / "lib", text=True
    )
    assert printed.split() == [str(tmp_path / "lib" / "tsnotes" / "__init__.py"), "114"]
    assert (tmp_path / "lib" / "tsnotes" / "_book" / "book" / "index.md").is_file()


def test_an_equation_that_is_too_wide_would_be_found(page, site):
    page.set_viewport_size({"width": 200, "height": 800})
    page.goto(site + "book/immune.html")
    page.wait_for_function(f"MathJax.startup && ({CUT_EQUATIONS})().length")
    assert page.locator("p.scroll-hint:not([hidden]) + div.math").first.is_visible()


def test_a_figure_enlarges_on_a_tap(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(site + "book/predictor.html")
    page.locator("article figure img").first.tap()
    assert page.locator("dialog.enlarged img").bounding_box()["width"] > 700
    page.touchscreen.tap(200, 400)
    assert not page.locator("dialog.enlarged").is_visible()


def test_a_report_reads_on_a_phone(page, tmp_path):
    datasets.hourly("electricity")["2013-10":].round().to_csv(log := tmp_path / "log.csv")
    assert main(["detect", str(log), "--false-alarms", "0.001", "--out", str(tmp_path)]) == 0
    page.set_viewport_size({"width": 390, "height": 800})
    page.set_content((tmp_path / "detect.html").read_text("utf-8"))
    image, name = page.locator("img").first, page.locator("td").first
    image.tap()
    assert image.bounding_box()["width"] > 700
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    before = name.bounding_box()["x"]
    assert page.locator("div.results").evaluate("e => (e.scrollLeft = 999, e.scrollLeft)") > 0
    assert name.bounding_box()["x"] == pytest.approx(before, abs=1)


def test_a_chapter_and_the_claims_download(page, site):
    page.goto(site + "book/wavelets.html")
    link = page.locator("a.btn-download-source-button[href$='.ipynb']").first.get_attribute("href")
    assert page.request.get(f"{site}book/{link}").json()["cells"]
    page.goto(site + "book/appendix/claims.html")
    with page.expect_download() as download:
        page.get_by_text("Download as CSV").click()
    results = pd.read_csv(download.value.path())
    kinds = results.groupby("kind")
    assert kinds.size()["claim"] == page.locator(".verdict").count() > 40
    assert page.locator("a.evidence").count() == page.locator(".verdict").count()
    assert kinds["chapter"].nunique().to_dict() == {"claim": 5, "field test": 5}
    assert results["result"].notna().all()


@pytest.mark.parametrize("name", [page for page in PAGES if 'class="slider' in text_of(page)])
def test_a_slider_moves_by_key_and_by_touch_on_a_phone(page, site, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(site + name)
    figure = page.locator("figure.slider")
    control, image = figure.get_by_role("slider"), figure.locator("img")
    assert figure.locator("label span").inner_text()
    assert image.bounding_box()["height"] < image.bounding_box()["width"]
    assert len(page.request.get(image.evaluate("e => e.src")).body()) < 400_000
    control.press("Home")
    first = image.screenshot(), control.get_attribute("aria-valuetext")
    control.press("ArrowRight")
    assert image.screenshot() != first[0]
    assert control.get_attribute("aria-valuetext") != first[1]
    control.tap(position={"x": control.bounding_box()["width"] - 3, "y": 15})
    assert control.input_value() == control.get_attribute("max")
    last = control.input_value(), control.get_attribute("aria-valuetext")
    page.goto(site + "book/index.html")
    page.go_back()
    page.wait_for_timeout(200)
    assert (control.input_value() == last[0]) == (
        control.get_attribute("aria-valuetext") == last[1]
    )


def test_a_cell_links_to_the_source_of_what_it_calls(page, site):
    page.goto(site + "book/predictor/reruns.html")
    page.locator("p.source a", has_text="rivals.on_chaos").click()
    line = page.locator(f"#{urlsplit(page.url).fragment}")
    assert line.locator("xpath=following-sibling::*[@class='nf']").first.inner_text() == "on_chaos"


def test_figures_are_numbered_by_chapter():
    assert sum('class="slider' in text_of(page) for page in PAGES) == 6
    assert "Fig. 2.1 " in text_of("book/wavelets.html")
    assert "Fig. 5." in text_of("book/models/soft.html")
