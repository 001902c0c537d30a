import csv
import io
from pathlib import Path

import openpyxl
import pytest
from harness import EXAMPLES, allocade, served
from playwright.sync_api import Browser, Page, expect
from steps import choose_policy, click, download, make_plan, planned, unfold, upload

HISTORY = EXAMPLES / "history.csv"
HEADER = "period,unit,spend,sales\n"


def example_with_limits_open(page: Page) -> None:
    click(page, "Try an example")
    page.get_by_text("Limits, pins and margins").click()


def test_an_upload_gives_the_command_lines_plan_in_every_download(page: Page) -> None:
    page.set_input_files("#picker", HISTORY)
    expect(page.get_by_label("Sales", exact=True)).to_have_value("revenue")
    page.get_by_label("Budget for the next period").fill("50,000")
    make_plan(page)
    unfold(page, "The evidence")
    expect(page.get_by_role("img", name="Sales by spend for Display")).to_be_visible()

    assert download(page, "CSV").decode() == allocade("next", HISTORY, "--budget", "50000", "--format", "csv")
    sheet = openpyxl.load_workbook(io.BytesIO(download(page, "Plan as Excel"))).worksheets[0]
    assert {row[0]: row[1] for row in list(sheet.values)[1:]} == planned(page)
    assert b"The moves that matter" in download(page, "Report")
    assert page.evaluate("localStorage.length + sessionStorage.length + document.cookie.length") == 0


def test_dropped_files_replace_the_example_and_make_one_portfolio(page: Page) -> None:
    click(page, "Try an example")
    expect(page.get_by_text("Read 8 units")).to_be_visible()
    files = [f"{HEADER}1,search,60,300\n", "period,campaign,cost,revenue\n1,social,40,100\n"]
    dropped = page.evaluate_handle(
        "texts => { const d = new DataTransfer(); texts.forEach(t => d.items.add(new File([t], 'a.csv'))); return d; }",
        files,
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    expect(page.locator(".file h3")).to_have_text(["a.csv", "a (2).csv"])
    choose_policy(page, "last-sales")
    make_plan(page)
    assert planned(page) == {"search": 75, "social": 25}


def test_columns_can_be_chosen_and_corrected(page: Page) -> None:
    upload(page, {"odd.csv": "period,unit,tv,web,sales,orders\n1,a,10,20,900,1\n1,b,30,40,100,3\n"})
    expect(page.locator(".file").get_by_role("alert")).to_contain_text("spend")
    page.get_by_label("Spend", exact=True).select_option("tv")
    expect(page.get_by_role("alert")).to_have_count(0)
    click(page, "+ another spend column")
    page.get_by_label("Spend, column 2").select_option("web")
    page.get_by_label("Sales", exact=True).select_option("orders")
    choose_policy(page, "last-sales")
    make_plan(page)
    assert planned(page) == {"a": 25, "b": 75}


def test_a_doubt_about_one_file_is_settled_for_that_file_alone(page: Page) -> None:
    day_first = f"{HEADER}01/02/2026,a,5,9\n"
    upload(page, {"europe.csv": day_first, "us.csv": f"{HEADER}02/01/2026,b,5,9\n"})
    for name, order in [("europe.csv", "dmy"), ("us.csv", "mdy")]:
        card = page.get_by_role("group", name=name)
        expect(card.get_by_role("alert")).to_contain_text("“Date order”")
        card.get_by_label("Date order").select_option(order)
    expect(page.get_by_text("Read 2 units over 1 period, from 2026-02-01")).to_be_visible()


def test_limits_pins_groups_and_new_units_are_kept_and_can_be_saved(page: Page) -> None:
    example_with_limits_open(page)
    page.get_by_label("Plan Affiliates").uncheck()
    page.get_by_label("Pin at of Display").fill("1,234.50")
    page.get_by_label("Maximum of Shopping ads").fill("6000")
    for unit in ["Brand search", "Paid social"]:
        page.get_by_label(f"Group of {unit}").fill("Big")
    page.get_by_label("Minimum of group Big").fill("25000")
    click(page, "Add a unit")
    page.keyboard.type("Radio")
    page.get_by_label("Minimum of the new unit").fill("700")
    make_plan(page)
    plan = planned(page)
    assert "Affiliates" not in plan and plan["Display"] == 1234.5 and plan["Shopping ads"] <= 6000
    assert plan["Radio"] >= 700 and plan["Brand search"] + plan["Paid social"] > 24999.999

    saved = download(page, "Save units as a file")
    page.reload()
    page.wait_for_selector("body[data-ready]")
    example_with_limits_open(page)
    page.set_input_files("#limits-picker", {"name": "limits.csv", "mimeType": "text/csv", "buffer": saved})
    page.get_by_label("Minimum of group Big").fill("25000")
    make_plan(page)
    assert planned(page) == plan


def test_errors_stand_beside_their_cause_and_nothing_typed_is_lost(page: Page) -> None:
    example_with_limits_open(page)
    budget, minimum = page.get_by_label("Budget for the next period"), page.get_by_label("Minimum of Display")
    budget.fill("lots")
    minimum.fill("some")
    for control, area, correction in [(budget, ".field", "9000"), (minimum, "#limits", "9500")]:
        typed = control.input_value()
        click(page, "Make the plan")
        expect(control).to_have_attribute("aria-invalid", "true")
        expect(control).to_be_focused()
        expect(page.locator(area).get_by_role("alert")).to_contain_text(typed)
        expect(control).to_have_value(typed)
        control.fill(correction)
    click(page, "Make the plan")
    expect(page.get_by_role("alert")).to_contain_text("9500, more than the budget of 9000")

    upload(page, {"bad.csv": f"{HEADER}1,Display,5,9\n2,Display,much,9\n3,Display,6,9\n"})
    expect(page.get_by_role("group", name="bad.csv").get_by_role("alert")).to_contain_text("row 3")
    click(page, "Remove")
    page.set_input_files("#picker", HISTORY)
    expect(minimum).to_have_value("9500")
    expect(budget).to_have_value("9000")


def test_a_newcomer_gets_a_first_plan_and_brings_the_sheet_back(page: Page, tmp_path: Path) -> None:
    click(page, "I have no history yet")
    page.keyboard.type("North\nSouth\n")
    click(page, "Make the plan")
    expect(page.get_by_role("alert")).to_have_text("Enter the budget.")
    page.keyboard.type("1000")
    make_plan(page)
    expect(page.get_by_role("heading", name="A first split of 1,000 over 2 units")).to_be_visible()

    workbook = openpyxl.load_workbook(io.BytesIO(download(page, "Sheet to fill in")))
    workbook.worksheets[0]["D2"], workbook.worksheets[0]["D3"] = 3000, 1000
    workbook.save(tmp_path / "history.xlsx")
    page.set_input_files("#picker", tmp_path / "history.xlsx")
    expect(page.get_by_text("Read 2 units over 1 period")).to_be_visible()
    make_plan(page)
    plan = planned(page)
    assert plan["North"] > plan["South"] and sum(plan.values()) == pytest.approx(1000)


def test_a_download_is_the_plan_on_show_until_it_is_made_again(page: Page) -> None:
    click(page, "Try an example")
    make_plan(page)
    shown = planned(page)
    page.get_by_label("Budget for the next period").fill("40000")
    expect(page.get_by_text("have changed since this plan")).to_be_visible()
    assert planned(page) == shown
    click(page, "Make it again")
    expect(page.get_by_text("have changed since this plan")).to_be_hidden()
    assert sum(planned(page).values()) == pytest.approx(40000)


def test_a_found_budget_can_be_planned_with(page: Page) -> None:
    click(page, "Try an example")
    make_plan(page)
    page.get_by_role("tab", name="Find a budget").click()
    page.get_by_label("Margin, for the most profit").fill("50%")
    click(page, "Find the budget")
    verdict = page.get_by_text("For the most profit, spend about").inner_text()
    click(page, "Plan with this budget")
    expect(page.locator("#plan")).to_be_visible()
    assert f"{sum(planned(page).values()):,.0f}" in verdict


def test_portfolios_have_limits_of_their_own(page: Page) -> None:
    rows = "".join(f"{market},1,{unit},50,100\n" for market in ["east", "west"] for unit in "ab")
    upload(page, {"markets.csv": f"market,{HEADER}{rows}"})
    expect(page.get_by_label("Unit", exact=True)).to_have_value("unit")
    page.get_by_text("More ways to read").click()
    page.get_by_label("Separate portfolios by").select_option("market")
    page.get_by_text("Limits, pins and margins").click()
    page.get_by_role("row", name="west").get_by_label("Pin at of a").fill("10")
    choose_policy(page, "equal")
    make_plan(page)
    plan = csv.DictReader(io.StringIO(download(page, "CSV").decode()))
    assert [f"{row['market']} {row['spend']}" for row in plan] == [
        "east 50.00",
        "east 50.00",
        "west 10.00",
        "west 90.00",
    ]


def test_one_of_many_units_can_be_found_and_pinned(page: Page) -> None:
    upload(page, {"many.csv": HEADER + "".join(f"1,store {n},{n},{2 * n}\n" for n in range(1, 3001))})
    page.get_by_text("Limits, pins and margins").click()
    expect(page.locator("#unit-table tbody tr")).to_have_count(50)
    page.get_by_label("Find a unit").fill("store 7")
    page.get_by_label("Pin at of store 7", exact=True).fill("77")
    page.get_by_label("Find a unit").fill("")
    make_plan(page)
    assert planned(page)["store 7"] == 77


def test_names_stay_text(page: Page) -> None:
    name = "<img src=x onerror=alert(1)>"
    rows = "".join(f"{n},{name},{n},{3 * n},1\n{n},=1+1,5,9,1\n" for n in range(1, 7))
    upload(page, {f"{name}.csv": f"period,unit,spend,sales,{name}\n{rows}"})
    expect(page.locator(".file h3")).to_have_text(f"{name}.csv")
    make_plan(page)
    unfold(page, "The full plan")
    expect(page.locator("#units").get_by_role("cell", name=name)).to_be_visible()
    page.get_by_role("tab", name="Check the model").click()
    expect(page.locator("#backtest").get_by_role("cell", name=name)).to_be_visible()
    expect(page.locator("main img")).to_have_count(0)
    sheet = openpyxl.load_workbook(io.BytesIO(download(page, "Plan as Excel"))).worksheets[0]
    assert (sheet["A3"].value, sheet["A3"].data_type) == ("=1+1", "s")


def test_the_keyboard_alone_gets_a_plan_a_backtest_and_a_download(page: Page) -> None:
    def tab_to(text: str) -> None:
        for _ in range(40):
            page.keyboard.press("Tab")
            if (
                page.evaluate("document.activeElement.labels?.[0]?.innerText ?? document.activeElement.innerText")
                == text
            ):
                return
        pytest.fail(f"Tab never reaches {text}")

    tab_to("Try an example")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Read 8 units")).to_be_visible()
    tab_to("Budget for the next period")
    page.keyboard.type("45000\n")
    expect(page.locator("#results")).to_be_focused()
    tab_to("Plan")
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_text("It shows no uplift")).to_be_visible()
    tab_to("CSV")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert started.value.suggested_filename == "plan.csv"


def test_every_option_has_a_control(page: Page) -> None:
    upload(page, {"wide.csv": "period,unit,spend,sales,other\n1,a,5,9,1\n"})
    expect(page.get_by_text("Read 1 unit")).to_be_visible()
    # These are the downloads, the drop zone, the tables of limits, and a choice that only a workbook has.
    # Exposures and national channels come with channels, which test_roles.py has.
    elsewhere = {"verbose", "format", "history", "units", "groups", "limits", "sheet", "exposure", "national"}
    for option in page.evaluate("fetch('/api/choices').then(answer => answer.json())")["options"]:
        name = option["name"]
        if option["kind"] != "file" and option["commands"] != ["optimize"] and name not in elsewhere:
            assert page.locator(f"[name={name}], #table-{name}, #file-0-{name}-0").count() == 1, name


def test_a_policy_shows_and_uses_its_own_options_only(page: Page) -> None:
    page.set_input_files("#picker", HISTORY)
    page.get_by_text("The policy and its options").click()
    page.get_by_label("Explore").fill("0")
    expect(page.get_by_label("Window")).to_be_hidden()
    page.get_by_label("Policy").select_option("gahler-hruschka")
    page.get_by_label("Window").fill("12")
    make_plan(page)
    flags = ["--policy", "gahler-hruschka", "--window", "12", "--format", "csv"]
    assert download(page, "CSV").decode() == allocade("next", HISTORY, *flags)


def test_it_fits_a_phone(page: Page) -> None:
    page.set_viewport_size({"width": 360, "height": 740})
    example_with_limits_open(page)
    page.get_by_text("More ways to read").click()
    make_plan(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_file_past_the_cap_is_refused_at_once(page: Page, tmp_path: Path) -> None:
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    page.set_input_files("#picker", tmp_path / "huge.csv")
    expect(page.get_by_role("alert")).to_contain_text("up to 100 MB")


def test_a_stopped_server_is_explained(browser: Browser) -> None:
    with browser.new_page() as page:
        with served() as address:
            page.goto(address)
            page.wait_for_selector("body[data-ready]")
            click(page, "Try an example")
            page.get_by_label("Budget for the next period").fill("123")
        click(page, "Make the plan")
        expect(page.get_by_role("alert")).to_contain_text("does not answer")
        expect(page.get_by_label("Budget for the next period")).to_have_value("123")
