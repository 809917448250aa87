import gc

import pytest
from helpers import chromium_path, cli


def pytest_collection_finish():
    # The collector would otherwise walk through torch and SciPy again and again.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def own_problem(workspace):
    """A copy of manifold-1 to edit."""
    assert cli("init", "manifold-1", "mine").exit_code == 0
    return workspace / "mine" / "problem.toml"


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=chromium_path(), args=flags)


@pytest.fixture(scope="session")
def tab(browser):
    """An offline page, with a list of its script errors and its requests for other files."""
    page = browser.new_context(offline=True, viewport={"width": 1280, "height": 1000}).new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
    page.on(
        "request",
        lambda sent: (
            sent.is_navigation_request()
            or sent.url.startswith(("data:", "blob:"))
            or faults.append(sent.url)
        ),
    )
    return page, faults


@pytest.fixture
def open_report(tab):
    """Opens a report. The test fails on any script error or request for another file.

    Plotly takes seconds to start, so it is kept from the last report unless `fresh` is given.
    """
    page, faults = tab

    def open_page(path, fresh=False):
        if fresh or not page.evaluate("'Plotly' in window"):
            page.goto(path.as_uri())
        else:
            body, _plotly, own = path.read_text().rsplit("\n<script>", 2)
            page.set_content(f"{body}<script>{{{own.replace('</script>', '}</script>')}")
        page.wait_for_selector("body[data-ready]", timeout=60_000)
        return page

    faults.clear()
    yield open_page
    assert faults == []
