"""The manual builds without a warning, and needs no network."""

import re

import pytest
from helpers import ROOT
from mkdocs.commands.build import build
from mkdocs.config import load_config

import wakeframe as wf
from wakeframe.cases.case import studies
from wakeframe.interfaces import slot_of
from wakeframe.registry.catalogue import Rank, installed


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """In strict mode, a link to a missing page or heading stops the build."""
    folder = tmp_path_factory.mktemp("manual")
    config = load_config(str(ROOT / "mkdocs.yml"), site_dir=str(folder), strict=True)
    config.plugins.on_startup(command="build", dirty=False)
    build(config)
    return folder


def test_pages_load_nothing_from_another_host(site):
    pages = list(site.rglob("*.html"))
    assert site / "index.html" in pages
    for page in pages:
        tags = re.findall(r"<(?:script|link|img|iframe)\b[^>]*>", page.read_text(encoding="utf-8"))
        assert tags
        assert not [tag for tag in tags if re.search(r"""=["']?(https?:)?//""", tag)], page.name


def test_the_references_hold_every_study_plugin_and_public_name(site):
    def headings(page):
        text = (site / "reference" / page).read_text(encoding="utf-8")
        return set(re.findall(r'<h3 id="(.+?)"', text))

    assert headings("keys.html") >= set(studies())
    built_in = [entry.cls for entry in installed().entries if entry.rank == Rank.BUILT_IN]
    assert headings("models.html") == {f"{slot_of(c).__name__.lower()}-{c.name}" for c in built_in}
    api = (site / "reference" / "api.html").read_text(encoding="utf-8")
    assert not [name for name in wf.__all__ if f"<code>wf.{name}</code>" not in api]
