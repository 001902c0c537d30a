from pathlib import Path

import pytest
from harness import allocade
from playwright.sync_api import Page, expect
from test_report import LOWEST_CONTRAST, OVERLAPPING_LABELS


@pytest.fixture(scope="module")
def report(tmp_path_factory: pytest.TempPathFactory) -> str:
    folder: Path = tmp_path_factory.mktemp("study")
    (folder / "short.toml").write_text("horizon = 12\nreplications = 2")
    allocade("study", "--design", folder / "short.toml", "--output", folder)
    return (folder / "report.html").as_uri()


@pytest.mark.parametrize("width, scheme", [(360, "dark"), (1280, "light")])
def test_it_works_offline_fits_and_can_be_read(blank: Page, report: str, width: int, scheme: str) -> None:
    blank.context.set_offline(True)
    blank.set_viewport_size({"width": width, "height": 800})
    blank.emulate_media(color_scheme=scheme)
    blank.goto(report)
    for summary in blank.locator("summary").all():
        summary.click()
    expect(blank.get_by_role("img")).to_have_count(18)
    assert blank.evaluate("document.documentElement.scrollWidth") == width
    assert blank.evaluate(OVERLAPPING_LABELS) == []
    assert blank.evaluate(LOWEST_CONTRAST) >= 4.5
