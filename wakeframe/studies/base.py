"""How a built-in study calls the library and finds its report."""

from collections.abc import Callable, Iterable
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

import attrs
import pandas as pd
import xarray as xr

from wakeframe.api.performing import Keys
from wakeframe.core.content import Chapter, Table
from wakeframe.interfaces.study import Analysis, Study


def keys_for(*analyses: Any) -> Callable[[Any], Any]:
    """As attrs.frozen. A key without a default takes its default and range from the library."""
    theirs = {field.name: field for analysis in analyses for field in attrs.fields(analysis)}

    def completed(_: type, keys: list[Any]) -> list[Any]:
        is_bare = (key.default is attrs.NOTHING and key.name in theirs for key in keys)
        return [
            theirs[key.name].evolve(type=key.type, inherited=key.inherited) if bare else key
            for key, bare in zip(keys, is_bare, strict=True)
        ]

    def decorated(cls: Any) -> Any:
        cls.offers = analyses[0].offers
        return attrs.frozen(cls, kw_only=True, field_transformer=completed)

    return decorated


@attrs.frozen(kw_only=True)
class LibraryStudy(Study):
    """Hands its keys to the library, and is presented by the module `report` beside it."""

    plan: ClassVar[Callable[[Keys], Analysis]]  # reads and checks the inputs
    passes_on: ClassVar[tuple[str, ...]] = ()  # of the keys that every study has

    def __attrs_post_init__(self) -> None:
        _ = self.analysis

    @cached_property
    def analysis(self) -> Analysis:
        withheld = {field.name for field in attrs.fields(LibraryStudy)} - set(self.passes_on)
        keys = attrs.asdict(self, recurse=False)
        return type(self).plan({key: value for key, value in keys.items() if key not in withheld})

    def run(self, folder: Path | None) -> xr.Dataset:
        return self.analysis.run(folder)

    @classmethod
    def summary(cls, results: xr.Dataset) -> pd.DataFrame:
        return cls._report().summary(results)

    @classmethod
    def headline(cls, results: xr.Dataset) -> list[Table]:
        return cls._report().headline(results)

    @classmethod
    def chapters(cls, results: xr.Dataset) -> Iterable[Chapter]:
        return cls._report().chapters(results)

    @classmethod
    def _report(cls) -> Any:
        """Imported late, since a run without a report needs no matplotlib."""
        own = next(base for base in cls.__mro__ if base.__module__.startswith("wakeframe.studies."))
        return import_module("..report", own.__module__)
