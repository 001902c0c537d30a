from collections.abc import Iterator

import pytest
from harness import chromium, served
from playwright.sync_api import Browser, Page, expect

# The program is a debug build, and the machine may be busy.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def address() -> Iterator[str]:
    with served() as listening:
        yield listening


@pytest.fixture
def blank(browser: Browser, address: str) -> Iterator[Page]:
    """A tab that fails its test on a script error, a dialog, a blocked resource or a request to another place."""
    faults: list[str] = []
    own = (address, "file:", "blob:", "data:")
    with browser.new_context(reduced_motion="reduce") as context:
        tab = context.new_page()
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        tab.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        tab.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        yield tab
    assert faults == []


@pytest.fixture
def page(blank: Page, address: str) -> Page:
    blank.goto(address)
    blank.wait_for_selector("body[data-ready]")
    return blank
