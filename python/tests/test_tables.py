"""Frames and other tables in, and results out."""

import datetime
import decimal
import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import allocade

DAYS = [datetime.date(2026, 3, 2)] * 2 + [datetime.date(2026, 3, 9)] * 2
COLUMNS = {"period": DAYS, "unit": ["=a", "b"] * 2, "spend": [1.234, 20.0, 30.0, 40.0], "sales": [5, 6, 7, 8]}


def frame():
    return pd.DataFrame({**COLUMNS, "period": pd.to_datetime(DAYS)})


TABLES = {
    "dict": lambda: COLUMNS,
    "records": lambda: frame().to_dict("records"),
    "pandas": frame,
    "shuffled": lambda: frame().iloc[[3, 0, 2, 1]],
    "indexed": lambda: frame().set_index(["period", "unit"]),
    "index kept as a column": lambda: frame().set_index("period", drop=False),
    "unnamed dates": lambda: frame().set_index("period").rename_axis(None),
    "nullable": lambda: frame().convert_dtypes(),
    "categories": lambda: frame().astype({"unit": "category", "period": "category"}),
    "time zone": lambda: frame().assign(period=lambda f: f.period.dt.tz_localize("Asia/Tokyo")),
    "weeks": lambda: frame().assign(period=lambda f: f.period.dt.to_period("W")),
    "decimals": lambda: {**COLUMNS, "spend": [decimal.Decimal(x) for x in ("1.234", "20", "30", "40")]},
    "pivoted": lambda: frame().pivot(index="period", columns="unit"),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "lazy": lambda: pl.DataFrame(COLUMNS).with_columns(pl.col("period").cast(pl.Datetime)).lazy(),
    "two frames": lambda: [frame()[:2], pl.DataFrame(COLUMNS)[2:]],
    "open file": lambda: io.StringIO(frame().to_csv(index=False)),
    "history": lambda: allocade.read(COLUMNS),
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table_gives_the_same_history(kind):
    assert allocade.read(TABLES[kind]()).to_dict() == COLUMNS


def test_long_campaign_numbers_stay_apart():
    names = [23851234567890123, 23851234567890124]
    assert allocade.read(frame().assign(unit=names * 2)).to_dict()["unit"] == [str(name) for name in names * 2]


def test_a_number_among_decimal_commas_is_not_taken_for_thousands():
    with pytest.raises(allocade.TableError, match=r"1\.234"):
        allocade.read({**COLUMNS, "spend": [1.234, "20,5", "30,25", "40,75"]})


def test_a_last_period_without_sales_is_a_warning_at_the_callers_line():
    with pytest.warns(allocade.AllocadeWarning, match="2026-03-09") as caught:
        history = allocade.read(frame().assign(sales=[5, 6, None, None]))
    assert history.to_dict()["sales"] == [5, 6]
    assert caught[0].filename == __file__


def test_an_error_carries_its_place_and_the_keyword_that_settles_it():
    with pytest.raises(allocade.TableError) as caught:
        allocade.read({**COLUMNS, "spend": ["1", "2", "lots", "4"]})
    assert (caught.value.row, caught.value.column) == (3, "spend")
    unclear = {**COLUMNS, "period": ["01/02/2026"] * 2 + ["03/04/2026"] * 2}
    with pytest.raises(allocade.AmbiguousTableError) as caught:
        allocade.read(unclear)
    assert allocade.read(unclear, **{caught.value.option: "dmy"}).to_dict()["period"][0] == datetime.date(2026, 2, 1)


def test_limits_and_portfolios_come_from_frames():
    history = pd.concat([frame().assign(country="DE"), frame().assign(country="FR")])
    units = pl.DataFrame({"unit": ["=a", "b"], "max": [10.0, None]})
    plan = allocade.next_plan(history, 100, "equal", by="country", units=units).to_dict()
    assert (plan["country"], plan["spend"]) == (["DE", "DE", "FR", "FR"], [10, 90, 10, 90])


@pytest.mark.parametrize("kind", [list, set, pd.Series, pd.Index, pl.Series, lambda names: pd.Series(names).unique()])
def test_a_list_of_names_starts_a_market(kind):
    plan = allocade.next_plan(units=kind(["x", "y"]), budget=10).to_pandas()
    assert plan.spend.tolist() == [5, 5]
    assert plan.last_spend.dtype == float


def test_slips_are_refused():
    with pytest.raises(TypeError, match="did you mean 'max_change'"):
        allocade.next_plan(COLUMNS, maxchange=10)
    with pytest.raises(TypeError, match="'margin'"):
        allocade.next_plan(COLUMNS, margin=0.4)
    with pytest.raises(TypeError, match="not this Series"):
        allocade.read(frame().spend)
    with pytest.raises(ValueError, match="differ in length"):
        allocade.read({**COLUMNS, "sales": [1]})
    for budget in (-1, float("nan"), True):
        with pytest.raises(allocade.OptionError, match="--budget"):
            allocade.next_plan(COLUMNS, budget)


def test_a_result_is_not_saved_over_its_input_from_another_folder():
    plan = allocade.next_plan("examples/history.csv", policy="hold")
    before = Path("examples/history.csv").read_bytes()
    os.chdir("examples")
    with pytest.raises(allocade.TableError, match="is an input"):
        plan.save("history.csv")
    assert Path("history.csv").read_bytes() == before


def test_a_notebook_shows_a_table_and_charts_in_which_names_stay_text():
    shown = allocade.next_plan({**COLUMNS, "unit": ['"><script>', "b"] * 2})._repr_html_()
    assert "<td>&quot;&gt;&lt;script&gt;</td>" in shown
    assert "&lt;svg" in shown
    assert "<script>" not in shown


def test_neither_pandas_nor_polars_is_needed():
    script = """if True:
        import sys
        sys.modules.update(pandas=None, polars=None, numpy=None, typing_extensions=None)
        import allocade
        print(sum(allocade.next_plan("examples/history.csv", 100, "equal", step=1).to_dict()["spend"]))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "100.0\n"
