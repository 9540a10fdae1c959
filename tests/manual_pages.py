"""The manual's pages, and the blocks of code in them."""

import re
from typing import NamedTuple

from helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    title: str  # the name of the file that it stands for
    text: str

    @property
    def is_case(self):
        return self.language == "yaml" and bool(re.search("^study:", self.text, re.MULTILINE))


def blocks(page):
    return [Block(*found) for found in BLOCK.findall(page.read_text(encoding="utf-8"))]
