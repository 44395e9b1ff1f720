"""The manual's examples run as written, and print the lines that it shows."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from experiments.cli.app import build_app
from tests.support import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def manual_parts():
    """The pages of each part, by the README's table of contents."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+?) \| (\[.+) \|$", readme, re.M)
    return {part: re.findall(r"\(docs/(\S+\.md)\)", links) for part, links in rows}


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("tutorial.md", {"map.png", "plan.xlsx", "plan.html"}),
        ("commands.md", {"plan.json", "map.svg"}),
        ("what-if.md", {"lucaya.json", "plan.xlsx", "proposal.html"}),
        pytest.param("sea.md", {"map.png", "plan.geojson", "by-sea.json"}, marks=pytest.mark.slow),
        ("stress.md", {"safer.json", "stress.png"}),
        ("python.md", {"plan.xlsx", "map.svg", "strike.xlsx"}),
        ("compare.md", {"random.json"}),
        pytest.param("studies.md", {"results", "ecdf.pdf"}, marks=pytest.mark.slow),
        ("heuristics.md", set()),
        pytest.param("lns.md", set(), marks=pytest.mark.slow),
    ],
)
def test_the_examples_run(cli, capsys, name, files):
    printed, variables = "", {}
    for language, value, body in re.findall(r"```(\w+)(?: \w+=(\S+))?\n(.*?)```", page(name), re.S):
        if language == "csv":
            Path(value).write_text(body, encoding="utf-8")
        elif language == "toml":
            if named := re.match(r"# (\S+\.toml)\n", body):
                Path(named[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, variables)
            printed = capsys.readouterr().out
        elif language == "sh":
            for program, *arguments in map(shlex.split, body.splitlines()):
                code, out, err = cli(*arguments)
                assert (program, code) == ("islandnet", int(value or 0)), err
                printed = out + err
        else:
            assert set(body.splitlines()) <= set(printed.splitlines())
    assert files <= {path.name for path in Path().iterdir()}


def test_every_command_and_option_is_documented():
    commands = typer.main.get_command(build_app()).commands
    parts = manual_parts()
    assert all(f"[`{name}" in page("commands.md") for name in commands)
    for name, command in commands.items():
        # A planner reads only the first part. The others may rely on it.
        pages = parts["Planning a network"] + parts[command.rich_help_panel]
        text = "".join(map(page, pages))
        flags = [flag for option in command.params for flag in option.opts if "--" in flag]
        assert [flag for flag in flags if flag not in text] == [], name
