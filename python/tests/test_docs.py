"""The examples in the docstrings and on the pages run as printed."""

import doctest
import importlib
import pkgutil
import re

import pytest

import pairlane
from support import ROOT


def test_docstrings() -> None:
    names = [f"pairlane.{module.name}" for module in pkgutil.iter_modules(pairlane.__path__)]
    runner = doctest.DocTestRunner()
    for module in pairlane, *map(importlib.import_module, names):
        for test in doctest.DocTestFinder().find(module):
            runner.run(test)
    for native in (pairlane.distance, pairlane.score, pairlane.align):
        runner.run(doctest.DocTestFinder().find(native, module=False, globs={})[0])
    assert runner.failures == 0 and runner.tries > 30


@pytest.mark.parametrize(
    "page", ["README.md", "docs/reference/python.md", "docs/reference/groups.md"]
)
def test_pages(
    page: str, monkeypatch: pytest.MonkeyPatch, tmp_path_factory: pytest.TempPathFactory
) -> None:
    blocks = re.findall(
        r"^```pycon\n(.*?)^```$", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL
    )
    folder = tmp_path_factory.mktemp("page")
    (folder / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(folder)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted > 0 and outcome.failed == 0
