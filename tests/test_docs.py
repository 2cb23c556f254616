import re
import runpy
import shlex
from pathlib import Path

import pytest

from studies import command

ROOT = Path(__file__).parents[1]


def test_the_reference_page_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "Run python docs/make_reference.py"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readmes_walk_through(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (ROOT / "README.md").read_text("utf-8")
    commands = re.findall(r"^headwater (.*)", readme, re.MULTILINE)
    assert [command(*shlex.split(line, comments=True)) for line in commands] == [0, 0, 0]
    (tmp_path / "my-basin" / "out" / "report.html").unlink()
    exec(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1])
    assert (tmp_path / "my-basin" / "out" / "report.html").exists()
