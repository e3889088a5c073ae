"""The example's report as a reader meets it, in headless Chromium."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from formwise._pipeline.order import Runner, run_administration
from tests.report.render.test_browser import CHROMIUM
from tests.report.test_files import EXAMPLE

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-component-update", "--disable-sync"]
ROWS = "#item-statistics tbody tr:visible th"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return run_administration(EXAMPLE, tmp_path_factory.mktemp("reports"), (), Runner()).out


@pytest.fixture
def browser(out):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


def test_the_keyboard_sorts_and_filters_with_no_error_or_request(browser, out):
    page, faults, requests = browser.new_page(), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    address = (out / "A" / "report.html").as_uri()
    page.goto(address)

    page.locator("#item-statistics th button", has_text="Item-rest r").press("Enter")
    assert page.locator(ROWS).first.inner_text() == "MC38"
    page.locator("#item-statistics input").press_sequentially("pretest")
    assert sorted(page.locator(ROWS).all_inner_texts()) == ["MC56 (pretest)", "MC57 (pretest)"]
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_a_phone_without_javascript_shows_every_item_and_every_link_leads_somewhere(browser, out):
    page = browser.new_page(java_script_enabled=False, viewport={"width": 375, "height": 700})
    page.goto((out / "B" / "report.html").as_uri())
    assert page.locator(ROWS).count() == 42
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    broken = "links => links.map(a => a.hash).filter(h => !document.getElementById(h.slice(1)))"
    assert page.eval_on_selector_all("a[href^='#']", broken) == []


@pytest.mark.parametrize("name", ["index.html", "B/report.html"])
def test_axe_finds_nothing_serious(browser, out, name):
    page = browser.new_page()
    page.goto((out / name).as_uri())
    found = Axe().run(page, options={}).response
    assert found["passes"]
    assert [v["id"] for v in found["violations"] if v["impact"] in ("serious", "critical")] == []
