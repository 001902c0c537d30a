"""Records what a released binary answers: python tests/released/record.py BINARY"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
COMMANDS = ["next", "serve", "what-if", "backtest", "optimize", "read", "study", "completions"]
LIMITS = "--units units.csv --groups groups.csv"

WRITTEN = {
    "history.csv": "read export.csv --output",
    "history.xlsx": "read export.csv --output",
    "history.json": "read export.csv --output",
    "fill-in.csv": "next export.csv --policy last-sales --fill-in",
    "fill-in.xlsx": "next export.csv --policy last-sales --fill-in",
    "fill-in-by.xlsx": "next portfolios.csv --by region --policy last-sales --fill-in",
    "fill-in-new.csv": "next --units units.csv --budget 900 --policy equal --fill-in",
}

# Every cell of these must stay the same. A command that names a file after ">" is judged by that file.
SAME_VALUES = [
    *(f"read {file} --format csv" for file in ["export.csv", "filled-in.csv", *WRITTEN] if "by" not in file),
    "read fill-in-by.xlsx --by region --format csv",
    "read export.csv --every month --partial keep --format csv",
    "read two-costs.csv --spend tv --spend web --format csv",
    *(
        f"next history.csv --policy {policy} {LIMITS} --budget 900 --format csv"
        for policy in ["gahler-hruschka", "albers", "last-sales", "sales-per-spend", "max-sales", "equal", "hold"]
    ),
    "next history.xlsx --policy equal --max-change 10 --step 5 --budget 580 --format csv",
    "next history.json --policy gahler-hruschka --beta 0.5 --switch-period 20 --elasticity 0.1,0.4 --format csv",
    "next fill-in.xlsx --policy last-sales --format csv",
    "next portfolios.csv --by region --units units-by.csv --policy equal --format csv",
    "optimize curves.csv --budget 900 --step 1 --format csv",
    f"optimize curves.csv --budget 900 --step 1 {LIMITS} --format csv",
    "study --design design.toml --skip sweeps,claims --output results > results/runs.csv",
    "study --design design-short.toml --skip sweeps,claims --output results > results/runs.csv",
]

# These must keep their exit status, and their columns or keys.
SAME_SHAPE = [
    *(
        f"{line} --format {form}"
        for line in [
            "next history.csv",
            f"next history.csv {LIMITS} --budget 900 --explore 0.5 --horizon 10 --seed 3",
            "next portfolios.csv --by region",
            "next --units units.csv --budget 900",
            "what-if history.csv --margin 0.5 --target-return 3 --target-marginal-return 1 --from 300 --to 900",
            "backtest history.csv --last 2 --groups groups.csv",
            "optimize curves.csv --budget 900 --max-change 10",
        ]
        for form in ["csv", "json"]
    ),
    "read history.csv --format json",
    "backtest history.csv --last 2 --forecasts forecasts.csv > forecasts.csv",
    "next history.csv -o plan.csv --report plan.html > plan.csv",
    "next",
    "next absent.csv",
    "next history.csv --budget -1",
    "next history.csv --no-such-flag",
    "next history.csv --policy equal --beta 0.5",
    f"next history.csv {LIMITS} --budget 10",
    "next history.csv --output history.csv",
    "optimize curves.csv",
]


def answer(binary: str, line: str) -> dict[str, object]:
    words, _, file = line.partition(" > ")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE / "files", folder, dirs_exist_ok=True)
        done = subprocess.run([binary, *words.split()], cwd=folder, capture_output=True, text=True)
        output = Path(folder, file).read_text() if file else done.stdout
    return {"line": line, "status": done.returncode, "output": output}


def flags(binary: str, command: str) -> list[str]:
    text = subprocess.run([binary, command, "--help"], capture_output=True, text=True, check=True).stdout
    return [flag for pair in re.findall(r"^  (?:(-\w), |    )(--[\w-]+)", text, re.MULTILINE) for flag in pair if flag]


def main(binary: str) -> None:
    for file, line in WRITTEN.items():
        if not (HERE / "files" / file).exists():
            subprocess.run([binary, *line.split(), file], cwd=HERE / "files", capture_output=True, check=True)
    transcript = {
        "flags": {command: flags(binary, command) for command in COMMANDS},
        "same_values": [answer(binary, line) for line in SAME_VALUES],
        "same_shape": [answer(binary, line) for line in SAME_SHAPE],
        "design": answer(binary, "study --design design.toml --print-design"),
    }
    (HERE / "transcript.json").write_text(json.dumps(transcript, indent=1, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
