"""Plans each client on Spark, and checks that the plans equal those of `--by`. scripts/check-spark runs it."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from pyspark.sql import SparkSession

import allocade

CLIENTS = 40
SCHEMA = allocade.Plan.schema(by="client")


def plan(rows: pd.DataFrame) -> pd.DataFrame:
    return allocade.next_plan(rows, by="client").to_pandas(SCHEMA)


def made_up_clients() -> pd.DataFrame:
    """The example's history, cut short and disturbed differently for each client."""
    rng, shop = np.random.default_rng(1), allocade.read(Path(__file__).with_name("history.csv")).to_pandas()
    clients = []
    for number in range(CLIENTS):
        rows = shop[shop.period <= shop.period.max() - pd.Timedelta(weeks=number % 9)]
        sales = (rows.sales * rng.lognormal(0, 0.1, len(rows))).round(2)
        clients.append(rows.assign(client=f"client {number:02}", sales=sales, period=rows.period.dt.date))
    return pd.concat(clients, ignore_index=True)


def main() -> None:
    history = made_up_clients()
    spark = SparkSession.builder.master("local[2]").config("spark.driver.bindAddress", "127.0.0.1")
    session = spark.config("spark.driver.host", "127.0.0.1").config("spark.ui.enabled", "false").getOrCreate()
    plans = session.createDataFrame(history).groupBy("client").applyInPandas(plan, str(SCHEMA))
    of_spark = plans.orderBy("client", "unit").toPandas()
    returned = (
        session.sparkContext.parallelize([history[history.client == "client 00"]]).map(allocade.next_plan).first()
    )
    session.stop()

    with tempfile.TemporaryDirectory() as folder:
        file, output = Path(folder, "history.csv"), Path(folder, "plans.csv")
        history.to_csv(file, index=False)
        command = [sys.executable, "-m", "allocade", "next", str(file), "--by", "client", "--output", str(output)]
        subprocess.run(command, check=True, capture_output=True)
        of_command = pd.read_csv(output, float_precision="round_trip")
    pd.testing.assert_frame_equal(of_spark[of_command.columns], of_command, check_dtype=False, check_exact=True)
    if returned.to_dict()["spend"] != of_command[of_command.client == "client 00"].spend.tolist():
        sys.exit("the plan that came back as a pickle differs")
    print(f"Spark's plans for {CLIENTS} clients equal those of --by, in all {len(of_command)} rows.")


if __name__ == "__main__":
    main()
