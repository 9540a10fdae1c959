"""The MkDocs hook that adds the pages which are not stored in docs/."""

from pathlib import Path

import api_page
import key_pages
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = Path(config.config_file_path).with_name("README.md").read_text(encoding="utf-8")
    pages = {
        "index.md": readme.replace("](docs/", "]("),
        "reference/keys.md": key_pages.case_keys(),
        "reference/models.md": key_pages.models(),
        "reference/api.md": api_page.api(),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files
