"""The names and keywords of the first release are still there."""

import inspect

import pytest

import allocade

HISTORY = "examples/history.csv"
TABLE = "sheet separator encoding decimal output format"
READ = f"""{TABLE} period unit spend sales by every date_order year week_start partial duplicates overlap missing
    negative_spend currencies"""
SPLIT = "units groups step report"
LEARN = f"{READ} {SPLIT} budget max_change elasticity"
ROWS = "to_dict to_records to_pandas to_polars"
RESULT = f"{ROWS} notes warnings to_text save"
REPORTED = f"{RESULT} to_html save_report"

CALLS = {
    "next_plan": (
        {"history": HISTORY},
        f"{LEARN} policy fill_in seed horizon explore beta switch_period switch_when_settled window restart",
        "Plan",
        f"{REPORTED} portfolios save_fill_in",
    ),
    "optimize": ({"curves": "examples/curves.csv", "budget": 100}, f"{TABLE} {SPLIT}", "Plan", REPORTED),
    "read": ({"history": HISTORY}, READ, "History", RESULT),
    "backtest": (
        {"history": HISTORY, "last": 1},
        f"{READ} units elasticity report forecasts",
        "Backtest",
        f"{REPORTED} forecasts",
    ),
    "what_if": (
        {"history": HISTORY},
        f"{LEARN} from_ to points target_marginal_return target_return margin",
        "WhatIf",
        REPORTED,
    ),
    "study": (
        {"policies": ["equal", "hold"], "replications": 2, "skip": "sweeps,claims"},
        "output design seed threads progress",
        "Study",
        f"{ROWS} notes table_names to_html save",
    ),
}


@pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")
@pytest.mark.parametrize("function", CALLS)
def test_each_function_takes_its_keywords_and_its_result_has_its_members(function):
    given, keywords, kind, members = CALLS[function]
    result = getattr(allocade, function)(**given, **dict.fromkeys(keywords.split()))
    assert isinstance(result, getattr(allocade, kind)) and isinstance(result, allocade.Table)
    assert [member for member in members.split() if not hasattr(result, member)] == []


@pytest.mark.parametrize(
    "signature", ["next_plan history budget policy", "optimize curves budget", "what_if history budget", "study output"]
)
def test_arguments_keep_their_places(signature):
    function, *names = signature.split()
    assert list(inspect.signature(getattr(allocade, function)).parameters)[: len(names)] == names


def test_exceptions_keep_their_bases():
    bases = {
        "AllocadeError": Exception,
        "AllocadeWarning": UserWarning,
        "InputError": ValueError,
        "OutputError": OSError,
        "AmbiguousTableError": allocade.TableError,
        **dict.fromkeys(["TableError", "OptionError", "LimitsError", "PolicyError"], allocade.InputError),
    }
    assert [name for name, base in bases.items() if not issubclass(getattr(allocade, name), base)] == []
    assert {"file", "row", "column", "option"} <= set(dir(allocade.TableError))


def test_a_past_can_be_built_as_released():
    past = allocade.Past(units=["a"], spend=[[1.0]], sales=[[2.0]])
    assert (past.units, past.spend, past.sales) == (["a"], [[1.0]], [[2.0]])
    assert isinstance(allocade.__version__, str)
