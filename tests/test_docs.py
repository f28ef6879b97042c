"""The examples in the README and the manual are run, and must print what they show."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SESSIONS = [
    pytest.param(command, shown, id=command)
    for page in PAGES
    for command, shown in re.findall(
        r"```console\n\$ ratecheck (.*?)\n(.*?)```", page.read_text("utf-8"), re.DOTALL
    )
]


def comparable(text):
    # This bound depends on the platform's widest float.
    return re.sub(r"known to \S+", "", text)


@pytest.mark.parametrize(("command", "shown"), SESSIONS)
def test_commands(cli, monkeypatch, command, shown):
    monkeypatch.chdir(ROOT)
    printed = cli(*shlex.split(command)).out
    checker = doctest.OutputChecker()
    assert checker.check_output(comparable(shown), comparable(printed), doctest.ELLIPSIS), printed


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_python_examples(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    failed, _ = doctest.testfile(
        str(page), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS
    )
    assert failed == 0
