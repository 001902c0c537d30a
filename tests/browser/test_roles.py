"""The roles of a sheet's columns on the page, and files that are joined."""

from pathlib import Path

from harness import allocade
from playwright.sync_api import Page, expect
from steps import click, download, make_plan, upload

HOSTILE = "<img src=x onerror=alert(1)>"


def regions() -> str:
    def row(week: int, region: str, size: int) -> str:
        tv, own = 4000 + week * 1370 % 3100, size * (300 + week * 170 % 290)
        return f"{week},{region},{tv},{tv // 90},{own},{int(week % 6 == 0)},{size * 9000 + week * 530 % 700}\n"

    rows = "".join(row(week, *region) for week in range(1, 17) for region in (("North", 2), ("South", 3)))
    return f"week,region,TV cost,TV GRPs,Flyers cost,{HOSTILE},revenue\n{rows}"


def test_the_suggested_roles_take_one_click_and_are_saved(page: Page, tmp_path: Path) -> None:
    page.set_viewport_size({"width": 360, "height": 740})
    upload(page, {"mix.csv": regions()})
    roles = page.get_by_role("table", name="What each column seems to be")
    expect(roles.get_by_role("row").filter(has_text="TV GRPs")).to_contain_text("exposure")
    expect(roles.get_by_role("row").filter(has_text=HOSTILE)).to_contain_text("event")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    click(page, "Use these roles")
    expect(page.get_by_text("Read 2 units with 2 channels over 16 periods")).to_be_visible()
    national = page.get_by_role("group", name="National channels").get_by_label("TV cost")
    expect(national).to_be_checked()
    expect(page.get_by_label("Exposure of TV cost")).to_have_value("TV GRPs")

    make_plan(page)
    (tmp_path / "mix.csv").write_text(regions())
    (tmp_path / "saved.toml").write_bytes(download(page, "Save settings"))
    plan = download(page, "CSV").decode()
    assert plan.count("TV cost,") == 1
    assert plan == allocade("next", "--config", tmp_path / "saved.toml", "--format", "csv")

    national.uncheck()
    expect(page.get_by_text("has the same amount for all units")).to_be_visible()


def test_files_of_spend_and_of_sales_are_joined(page: Page) -> None:
    def table(header: str, amount: int) -> str:
        return f"week,{header}\n" + "".join(f"{week},{amount + week}\n" for week in range(1, 9))

    upload(page, {"tv.csv": table("spend", 100), "radio.csv": table("cost", 50), "shop.csv": table("revenue", 900)})
    expect(page.get_by_text("Read 2 channels over 8 periods")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
