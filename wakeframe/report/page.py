"""The one frame around every study's report."""

import json
from functools import cache

import jinja2
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.drawing import styled
from wakeframe.report.lookup import report_of
from wakeframe.report.references import references
from wakeframe.report.tables import table_of
from wakeframe.report.words import printable


def summary(results: xr.Dataset) -> pd.DataFrame:
    return report_of(results).summary(results)


def headline(results: xr.Dataset) -> list[Table]:
    return report_of(results).headline(results)


def render(results: xr.Dataset) -> str:
    """A self-contained HTML page."""
    with styled():
        chapters = list(report_of(results).chapters(results))
    if "failed_pieces" in results.attrs:
        chapters.append(_failures(json.loads(results.attrs["failed_pieces"])))
    chapters += references(*(json.loads(results.attrs[key]) for key in ("models", "instruments")))
    return _template().render(
        about=results.attrs,
        chapters=chapters,
        **{key: json.loads(results.attrs[key]) for key in ("versions", "warnings")},
    )


def _failures(causes: dict[str, str]) -> Chapter:
    table = pd.DataFrame({"cause": causes})
    return Chapter(
        "Failed pieces",
        "These leave gaps in the tables and figures above, and a mean may be over the rest alone. "
        "The attribute failed_pieces of results.nc lists them all.",
        [table_of("What failed, and why", "Piece", table, {"cause": ("Cause", "")})],
    )


@cache
def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("wakeframe.report", "."),
        autoescape=True,
        finalize=_as_text,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html")


def _as_text(value: object) -> object:
    """What a macro returns is markup already."""
    if hasattr(value, "__html__") or not isinstance(value, str):
        return value
    return printable(value)
