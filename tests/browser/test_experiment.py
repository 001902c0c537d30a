"""An experiment on the page: its design, the plan that keeps to it, and its result."""

import csv
import io
from pathlib import Path

from harness import EXAMPLES, allocade
from playwright.sync_api import Page, expect
from steps import click, download, make_plan, planned, unfold, upload

REGIONS = EXAMPLES / "regions.csv"
OPENER = "Design an experiment, or measure one"


def test_a_design_is_the_commands_and_the_plan_keeps_to_it(page: Page) -> None:
    expect(page.get_by_text(OPENER)).to_be_hidden()
    page.set_input_files("#picker", REGIONS)
    expect(page.get_by_text("Read 24 units")).to_be_visible()
    expect(page.get_by_role("button", name="Design the test")).to_be_hidden()
    unfold(page, OPENER)
    page.get_by_label("Periods that the test lasts").fill("six")
    click(page, "Design the test")
    expect(page.locator("#design-form .problem")).to_contain_text("whole number")

    page.get_by_label("Periods that the test lasts").fill("6")
    unfold(page, "which units may be tested")
    page.get_by_label("Must be tested").fill("Vale\nYarm")
    click(page, "Design the test")
    expect(page.locator("#design-report h1")).to_contain_text("can detect a lift of")
    design = download(page, "Design as CSV").decode()
    flags = ["--periods", "6", "--require", "Vale", "--require", "Yarm", "--format", "csv"]
    assert design == allocade("design", REGIONS, *flags)

    click(page, "Keep to it in the plans")
    make_plan(page)
    tested = {row["unit"] for row in csv.DictReader(io.StringIO(design)) if row["arm"] == "test"}
    assert {unit for unit, amount in planned(page).items() if amount == 0} == tested


def test_a_lift_needs_no_spend_and_fits_a_phone(page: Page, tmp_path: Path) -> None:
    rows = [line.replace("Barlow", "<b>Barlow</b>").split(",") for line in REGIONS.read_text().splitlines()]
    files = {
        "sales.csv": "".join(f"{week},{region},{sales}\n" for week, region, _, sales in rows),
        "design.csv": "unit,arm,start,end\n<b>Barlow</b>,test,2026-05-25,2026-06-29\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    page.set_viewport_size({"width": 375, "height": 700})
    upload(page, files)
    unfold(page, OPENER)
    expect(page.locator("#choose-design")).to_have_text("design.csv")
    click(page, "Measure the lift")
    expect(page.locator("#lift-report")).to_contain_text("<b>Barlow</b>. They are compared with 23 controls.")
    expect(page.locator("#lift-report .chart")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    printed = allocade("lift", tmp_path / "sales.csv", "--design", tmp_path / "design.csv", "--format", "csv")
    assert download(page, "Result as CSV").decode() == printed
