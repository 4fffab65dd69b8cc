"""The built book in a real browser that can reach nothing but the book."""

import os
import shutil
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

HTML = Path(__file__).parents[2] / "_build" / "html"
PAGES = sorted(path.relative_to(HTML).as_posix() for path in (HTML / "book").rglob("*.html"))
BASE = "/tsnotes/"
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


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


@pytest.fixture(scope="module")
def browser():
    program = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    )
    assert program, "Install Chromium, or name it in CHROMIUM."
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def page(browser, site):
    """A page that blocks every outside request, and fails if one was made or a file was missing."""
    page, problems = browser.new_page(has_touch=True), []

    def only_the_site(route):
        if route.request.url.startswith(site):
            route.continue_()
        else:
            problems.append(route.request.url)
            route.abort()

    page.route("**/*", only_the_site)
    page.on("response", lambda response: response.status >= 400 and problems.append(response.url))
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
    for width in (1300, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=15_000)


def test_search_finds_a_term(page, site):
    page.goto(site + "search.html?q=Kaczmarz")
    page.locator("#search-results a[href*='predictor.html']").first.wait_for()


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


def test_figures_are_numbered_by_chapter():
    assert sum('class="slider' in text_of(page) for page in PAGES) == 6
    assert "Fig. 2.1 " in text_of("book/wavelets.html")
    assert "Fig. 5." in text_of("book/models/soft.html")
