import pytest
from helpers import chromium_path, cli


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


@pytest.fixture
def open_report(browser):
    """Opens a report offline. The test fails on any script error or request for another file."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 1000})
    faults = []

    def open_page(path):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
        local = (path.as_uri(), "data:", "blob:")
        page.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]", timeout=60_000)
        return page

    yield open_page
    context.close()
    assert faults == []
