"""Results in other processes: pickles, schemas and the number of threads."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import allocade

pytestmark = pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")

HISTORY = "examples/history.csv"
CHANNELS = {"channel": ["tv", "search", "social", "print"], "control": "promotion"}


def review():
    rows = pd.read_csv(HISTORY)
    allocade.next_plan(rows[rows.iloc[:, 0] < rows.iloc[:, 0].max()], record="plans.csv")
    return allocade.review(HISTORY, plans="plans.csv")


RESULTS = {
    "read": lambda: allocade.read(HISTORY),
    "plan": lambda: allocade.next_plan(HISTORY),
    "plan of channels": lambda: allocade.next_plan("examples/total.csv", **CHANNELS),
    "schedule": lambda: allocade.schedule(HISTORY, 90_000, periods=2),
    "review": review,
    "what-if": lambda: allocade.what_if(HISTORY, margin=0.4),
    "effects": lambda: allocade.effects(HISTORY),
    "backtest": lambda: allocade.backtest(HISTORY, last=2),
}


def travelled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("name", RESULTS)
def test_a_pickled_result_gives_all_that_it_did_without_its_files(name):
    result = RESULTS[name]()
    copy = travelled(travelled(result))
    shutil.rmtree("examples")

    def everything(one):
        one.save("saved.json")
        texts = [one.to_text(format) for format in ("table", "csv", "json")]
        return type(one), one.to_dict(), one.notes, one.warnings, one.remarks, texts, Path("saved.json").read_text()

    assert everything(copy) == everything(result)
    assert name == "read" or copy.to_html() == result.to_html()


def test_a_pickled_plan_writes_its_other_files_and_still_spares_its_input():
    copy = travelled(allocade.next_plan(HISTORY))
    copy.save_fill_in("next.xlsx")
    assert allocade.read("next.xlsx").to_dict() == allocade.read(HISTORY).to_dict()
    with pytest.raises(allocade.InputError, match="input"):
        copy.save(HISTORY)


def test_forecasts_and_studies_are_pickled_whole():
    backtest = allocade.backtest(HISTORY, last=2)
    assert travelled(backtest).forecasts.to_dict() == travelled(backtest.forecasts).to_dict() != {}
    study = allocade.study("first", policies=["equal", "hold"], replications=2, skip=["sweeps", "claims"])
    copy = travelled(study)
    copy.save("second")
    assert (copy.to_dict(), copy["means"].to_dict(), repr(copy)) == (
        study.to_dict(),
        study["means"].to_dict(),
        repr(study),
    )
    first, second = ({file.name: file.read_bytes() for file in Path(name).iterdir()} for name in ("first", "second"))
    assert first == second


@pytest.mark.parametrize(
    "call",
    [
        lambda: allocade.read({"period": [1], "unit": ["a"], "spend": ["much"], "sales": [1]}),
        lambda: allocade.next_plan(HISTORY, budget=-1),
        lambda: allocade.next_plan(units=[{"unit": "a", "max": 1}], budget=5),
    ],
)
def test_a_pickled_error_keeps_its_class_its_message_and_its_place(call):
    with pytest.raises(allocade.AllocadeError) as caught:
        call()
    copy = travelled(caught.value)
    assert (type(copy), str(copy), vars(copy)) == (type(caught.value), str(caught.value), vars(caught.value))


@pytest.mark.parametrize("name", RESULTS)
def test_the_schema_has_every_column_in_its_order_and_type(name):
    result = RESULTS[name]()
    own, declared = result.to_schema(), type(result).schema()
    assert list(own.items()) == [pair for pair in declared.items() if pair[0] in own]
    assert list(result.to_pandas(declared)) == list(declared)


def test_a_schema_names_the_portfolio_and_is_refused_for_other_periods():
    assert dict(allocade.backtest(HISTORY, last=1).forecasts.to_schema()) == dict(allocade.Backtest.forecasts_schema())
    schema = allocade.History.schema(by="client`s", period="bigint")
    assert str(schema) == "`client``s` string, `period` bigint, `unit` string, `spend` double, `sales` double"
    with pytest.raises(ValueError, match="'period' is of type date"):
        allocade.read(HISTORY).to_pandas(schema)


@pytest.mark.skipif(sys.platform != "linux", reason="it counts threads in /proc")
def test_a_worker_starts_no_more_threads_than_its_share():
    script = """if True:
        import os, allocade
        counts = []
        def policy(past):
            counts.append(len(os.listdir("/proc/self/task")))
            return [1] * len(past.units)
        allocade.study(policies=[policy], replications=1, skip=["sweeps", "claims"])
        print(counts[0])
    """
    plain = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    counts = [
        int(subprocess.check_output([sys.executable, "-c", script], env={**plain, "OMP_NUM_THREADS": share}))
        for share in ("1", "5")
    ]
    assert counts[1] - counts[0] == 4
