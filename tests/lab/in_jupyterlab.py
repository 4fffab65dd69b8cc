"""A student's first hour, in real JupyterLab: open a copy, change a setting, and run it all."""

import re

import pytest
from playwright.sync_api import expect

from tests.lab.server import serving


@pytest.fixture
def page(browser, tmp_path):
    """The predictor chapter, in a window so tall that JupyterLab draws every cell."""
    with serving(tmp_path / "mine", tmp_path) as (address, token):
        page = browser.new_page(viewport={"width": 1300, "height": 24_000})
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(f"{address}lab/tree/predictor.ipynb?token={token}")
        page.locator("table.claims").wait_for()
        page.get_by_text("| Idle").wait_for()
        yield page
        page.close()


def assert_reads_well(notebook):
    prose = "\n".join(notebook.locator(".jp-RenderedMarkdown").all_inner_texts())
    assert not re.search(r"\{glue|```|\[\[|\\(frac|alpha)|\*\*", prose)
    assert notebook.locator("mjx-container").count() > 20
    assert not notebook.locator("mjx-merror, [data-mime-type$=stderr]").count()
    assert notebook.locator(".jp-OutputArea img").count() == notebook.locator(".caption").count()
    image, control = notebook.locator("div.slider img"), notebook.get_by_role("slider")
    assert image.bounding_box()["height"] < image.bounding_box()["width"]
    before = image.evaluate("e => e.style.objectPosition")
    control.press("ArrowRight")
    assert image.evaluate("e => e.style.objectPosition") != before


def test_a_student_changes_a_setting_and_runs_all(page):
    notebook = page.locator(".jp-Notebook")
    assert_reads_well(notebook)
    expect(notebook.locator(".alert", has_text="Verdict, in the book's run")).to_be_visible()
    claims = notebook.locator("table.claims").inner_text()
    texts = notebook.locator(".jp-OutputArea .jp-RenderedMarkdown").all_inner_texts()

    notebook.locator(".cm-content", has_text="source = None").first.click()
    page.keyboard.press("Control+End")
    page.keyboard.insert_text("\ndepth, alpha = 2, 0.3")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    notebook.get_by_text("You have changed depth and alpha").wait_for()
    notebook.locator("table.claims").wait_for()
    page.get_by_text("| Idle").wait_for()

    assert notebook.locator("table.claims").inner_text() != claims
    assert notebook.locator(".jp-OutputArea .jp-RenderedMarkdown").all_inner_texts() != texts
    expect(notebook.locator("div.slider output")).to_have_text("0.3")
    expect(notebook.get_by_text("does not hold for your run").first).to_be_visible()
    assert_reads_well(notebook)
