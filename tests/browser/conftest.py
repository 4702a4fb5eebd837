import pytest
from playwright.sync_api import expect

from tests.support import live_app

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    if live_app.find_chromium() is None:
        pytest.skip("no Chromium on PATH: install it, or name a browser in LBS_CHROMIUM")
    with live_app.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with live_app.serve() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Open a path of the app as a new user. Fails the test if a request leaves the machine."""
    contexts, requests = [], []

    def open_page(path="/", *, url=server.url, **options):
        contexts.append(
            browser.new_context(
                **{
                    "viewport": {"width": 1280, "height": 720},
                    "reduced_motion": "reduce",
                    **options,
                }
            )
        )
        page = contexts[-1].new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto(url + path)
        live_app.settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    local = ("http://127.0.0.1:", "data:", "blob:", "file:")
    assert [url for url in requests if not url.startswith(local)] == []
