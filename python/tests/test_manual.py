"""The manual's commands run, print what it shows, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
REFERENCE = [
    "accounts",
    "backtest",
    "commands",
    "effects",
    "limits",
    "mix",
    "policies",
    "report",
    "schedule",
    "what-if",
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def run_shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(["bash", "-ec", script], env={**os.environ, "PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def assert_shown(page, printed):
    lines = [line for block in blocks(page, "text") for line in block.splitlines()]
    assert lines
    assert [line for line in lines if line.rstrip(" .") not in printed] == []


@pytest.mark.parametrize("page", ["docs/weekly.md", "docs/quarterly.md", "docs/no-history.md"])
def test_each_guide_runs_and_prints_what_it_shows(page):
    assert_shown(page, run_shell("".join(blocks(page, "sh"))))


def test_the_readme_shows_the_examples_plan():
    assert_shown("README.md", run_shell("allocade next examples/history.csv"))


def renew(text):
    page = Path("page.md")
    page.write_text(text)
    command = [sys.executable, ROOT / "scripts/renew-manual", os.environ["ALLOCADE"], page]
    return subprocess.run(command, capture_output=True, text=True), page.read_text()


def test_renewing_a_page_rewrites_each_kind_of_output_and_nothing_else():
    page = """Prose with 1 figure.
```sh
printf 'Total: 20\\nTV     5.5  keep: as it is\\nRadio  7.5  test: more\\n' > kept
```
```sh
cat kept; echo 'note: 3 rows' >&2
```
<!-- messages -->
```text
{}```
<!-- output -->
```text
{}```
```text
{}```
<!-- output of: head -n 1 examples/total.csv -->
```text
{}```
"""
    done, text = renew(page.format("old\n", "", "Total: 1\n\nTV  10.25  keep: ...\nnote: 3 ...\n", "old\n"))
    assert done.returncode == 0, done.stderr
    assert text == page.format(
        "note: 3 rows\n",
        "Total: 20\nTV     5.5  keep: as it is\nRadio  7.5  test: more\n",
        "Total: 20\n\nTV     5.5  keep: ...\nnote: 3 ...\n",
        "week,tv,search,social,print,promotion,revenue\n",
    )


@pytest.mark.parametrize(
    ("command", "cause"), [("allocade next missing.csv", "missing.csv"), ("echo 'Radio  5'", "TV  5")]
)
def test_a_page_that_cannot_be_renewed_is_left_alone(command, cause):
    page = f"```sh\n{command}\n```\n```text\nTV  5\n```\n"
    done, text = renew(page)
    assert (done.returncode, text) == (1, page)
    assert cause in done.stderr


@pytest.mark.parametrize("page", REFERENCE)
def test_the_commands_on_the_examples_run(page):
    lines = [line for block in blocks(f"docs/{page}.md", "sh") for line in block.splitlines() if "examples/" in line]
    assert lines
    run_shell("\n".join(lines))


@pytest.mark.filterwarnings("ignore::allocade.AllocadeWarning")
def test_the_python_page_runs():
    exec("".join(blocks("docs/python.md", "python")), {})
    assert Path("plan.html").read_text().startswith("<!doctype html>")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    # An indented block is code, where brackets are no link.
    prose = re.sub(r"\n(\n    .*)+", "", page.read_text())
    for file, section in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if section:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert section in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
