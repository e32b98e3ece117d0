import doctest
import re
from pathlib import Path

import pytest

import glcip

ROOT = Path(__file__).parents[1]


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
