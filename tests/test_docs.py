"""The manual's code and cases run as they stand."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def example_package(tmp_path_factory):
    """A folder into which pip has installed plugins/example."""
    folder = tmp_path_factory.mktemp("example")
    shutil.copytree(ROOT / "plugins" / "example", folder / "source")
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, folder / "source"], check=True
    )
    return folder / "site"


def run_python(arguments, folder, example_package):
    environment = os.environ | {"PYTHONPATH": str(example_package)}
    command = [sys.executable, *arguments]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(python|yaml)", page.read_text(encoding="utf-8"))],
    ids=lambda page: page.name,
)
def test_snippets_run(page, tmp_path, example_package):
    script = ["import wakeframe"]
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
        if title and text.startswith("study:"):
            script.append(f"wakeframe.run({title!r})")
        elif language == "python" and not title:
            script.append(text)
    (tmp_path / "page.py").write_text("\n".join(script), encoding="utf-8")
    run_python(["page.py"], tmp_path, example_package)


def test_the_example_package_passes_its_own_tests(tmp_path, example_package):
    shutil.copy(ROOT / "plugins" / "example" / "test_ainslie.py", tmp_path)
    run_python(["-m", "pytest"], tmp_path, example_package)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
