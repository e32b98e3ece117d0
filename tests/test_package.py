import ast
import doctest
import re
from pathlib import Path

import pytest

import glcip

ROOT = Path(__file__).parents[1]
SOURCE = Path(glcip.__file__).parent
LAYERS = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    below = tuple(f"glcip.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    imported = {
        node.module
        for path in (SOURCE / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and f"{node.module}.".startswith(below)
    }
    assert imported == ({"glcip.analysis.notebook"} if layer == "model" else set())


@pytest.mark.parametrize("name", glcip.__all__)
def test_a_public_name_is_documented_and_its_examples_run(name):
    assert re.search(rf"`{name}\b", (ROOT / "docs/api.md").read_text())
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(getattr(glcip, name), name):
        runner.run(example)
    assert runner.failures == 0
    assert runner.tries or name[0].isupper()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_in_the_manual_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
