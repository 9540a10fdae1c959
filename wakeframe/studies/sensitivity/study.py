"""The `sensitivity` study: which parameters the uncertainty of an output comes from."""

from pathlib import Path

import attrs
import xarray as xr

from wakeframe.inference.propagation import Propagation
from wakeframe.inference.sobol import grouped, indices

_INDICES = {
    "first_order": "share of the variance that the parameter explains alone",
    "total_order": "share of the variance that is left if all other parameters are known",
    "second_order": "share of the variance from the pair's interaction",
}
_SUFFIXES = {
    "": "",
    "_low": "lower 95 % limit of the ",
    "_high": "upper 95 % limit of the ",
    "_by_count": "from the first samples, the ",
}
MEANINGS = {
    **{
        name + end: ("1", start + text)
        for name, text in _INDICES.items()
        for end, start in _SUFFIXES.items()
    },
    "other": ("", "second parameter of a pair"),
    "count": ("1", "number of base samples"),
    "mean": ("", "mean of the output"),
    "variance": ("", "variance of the output"),
}


@attrs.frozen(kw_only=True)
class Sensitivity(Propagation):
    groups: dict[str, tuple[str, ...]] = attrs.Factory(dict)
    """Lists of parameters that get one index, under names of your choice."""
    second_order: bool = False
    """Whether pairs of parameters get indices too."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        grouped(self.joint, self.groups, self.second_order, self.samples)
        self.sampler.uniforms(2, 2 * len(self.joint.names), 0)

    def memory(self) -> int:
        count = len(self.joint.names)
        return (
            self.output_bytes * count * (6 + count * self.second_order) + 64 * self.samples * count
        )

    def run(self, folder: Path | None) -> xr.Dataset:
        members = grouped(self.joint, self.groups, self.second_order, self.samples)
        design = (self.joint, members, self.second_order, self.samples, self.sampler, self.seed)
        results = indices(lambda values: self.evaluated(values, coarse=True), *design)
        self.variation.announce()
        results = results.rename({f"dim_{index}": name for index, name in enumerate(self.axes)})
        return self.finished(results.transpose("output", "parameter", ...), MEANINGS)
