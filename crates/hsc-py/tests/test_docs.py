"""The examples of the docstrings, the manual and the notebooks run."""

import doctest
import inspect
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

import hsc

ROOT = Path(__file__).parents[3]
PAGES = [
    it
    for it in [
        *sorted(ROOT.glob("docs/*.md")),
        ROOT / "README.md",
        ROOT / "crates/hsc-py/README.md",
    ]
    if "```python" in it.read_text()
]


@pytest.mark.parametrize("module", [hsc, hsc.automaton, hsc.clustering])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)), {})


def test_everything_public_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    for name in set(hsc.__all__) - {"__version__"}:
        assert inspect.getdoc(getattr(hsc, name))
        assert re.search(rf"[`.]{name}\b", manual), name


@pytest.mark.parametrize("name", ["agv", "transfer-line"])
def test_notebooks(name):
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("<svg" in it.get("data", {}).get("text/html", "") for it in outputs)
    assert not [it for it in outputs if it.get("name") == "stderr" and "Warning" in it.text]
