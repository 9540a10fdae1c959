"""From a case file or mapping to a study that is ready to run, and to its results."""

import json
import platform
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, datetime
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any

import attrs
import xarray as xr

from wakeframe.core.errors import InputError, suggest, warning_scope, within
from wakeframe.core.parameters import shown
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.study import Study
from wakeframe.io.yaml_file import Document, read_yaml, to_yaml
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import Catalogue, Rank, installed, using
from wakeframe.registry.describing import describe, parts_of
from wakeframe.registry.plugin_file import forget_neighbours, load_plugin_file
from wakeframe.studies.calibrate.study import Calibrate
from wakeframe.studies.compare.study import Compare
from wakeframe.studies.farm.study import Farm
from wakeframe.studies.inflow.study import InflowStudy
from wakeframe.studies.loads.study import Loads
from wakeframe.studies.retrieve.study import Retrieve
from wakeframe.studies.sensitivity.study import Sensitivity
from wakeframe.studies.site.study import Site
from wakeframe.studies.steering.study import Steering
from wakeframe.studies.uncertainty.study import Uncertainty
from wakeframe.studies.virtual_lidar.study import VirtualLidar
from wakeframe.studies.wind_field.study import WindField
from wakeframe.version import FORMAT_VERSION, __version__
from wakeframe.wake.kernels import instruction_set

STUDIES: dict[str, type[Study]] = {
    "calibrate": Calibrate,
    "compare": Compare,
    "sensitivity": Sensitivity,
    "uncertainty": Uncertainty,
    "farm": Farm,
    "loads": Loads,
    "retrieve": Retrieve,
    "inflow": InflowStudy,
    "virtual_lidar": VirtualLidar,
    "site": Site,
    "steering": Steering,
    "wind_field": WindField,
}


def default_names(study: type) -> dict[str, str]:
    """The plugins that a study gets for the keys that its case leaves out."""
    return {
        "models": "default",
        "model": "default",
        "turbulence": "mann",
        "load_model": "modal",
        "sampler": "nuts" if study is Calibrate else "sobol",
    }


@attrs.frozen
class Case:
    kind: str
    study: Study
    catalogue: Catalogue
    document: Document | None

    def run(self, folder: Path | None = None, reusable: int = 0) -> xr.Dataset:
        """The study's results, with all that is needed to repeat them."""
        with warning_scope() as warnings, self.locating(), using(self.catalogue):
            self.study.require_room(folder, reusable)
            results = self.study.run(folder)
        shared = self._parts(self.study.shared_parts())
        instruments = {name: self._parts(parts) for name, parts in self.study.instruments().items()}
        idle = self.study.idle_parts()
        models = {
            name: [p for p in parts_of(model, self.catalogue) if p["role"] not in idle] + shared
            for name, model in self.study.wake_models().items()
        }
        versions = {name: metadata.version(name) for name in ("numpy", "scipy", "xarray")}
        return results.assign_attrs(
            Conventions="CF-1.11",
            title=self.study.title or (self.document.path.stem if self.document else self.kind),
            comment=self.study.description,
            source=f"wakeframe {__version__}",
            history=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} created",
            wakeframe_format=FORMAT_VERSION,
            study=self.kind,
            case=to_yaml({"study": self.kind} | describe(self.study, self.catalogue)),
            models=json.dumps(models),
            instruments=json.dumps(instruments),
            versions=json.dumps(
                {"wakeframe": __version__, "python": platform.python_version()}
                | versions
                | {e.package: e.version for e in self.catalogue.entries if e.version}
            ),
            instruction_set=instruction_set(),
            seeds=json.dumps(self.study.used_seeds()),
            warnings=json.dumps(warnings),
        )

    def locating(self) -> AbstractContextManager[None]:
        return _locating(self.document)

    def _parts(self, plugins: Mapping[str, Plugin]) -> list[dict[str, Any]]:
        return [
            part for role, one in plugins.items() for part in parts_of(one, self.catalogue, role)
        ]


def load_case(source: str | PathLike[str] | Mapping[str, Any]) -> Case:
    """Read and check a case. Paths in it start from its file, or from the working directory."""
    document = None if isinstance(source, Mapping) else read_yaml(Path(source))
    data = document.data if document else source
    folder = (document.path.parent if document else Path()).resolve()
    with _locating(document):
        if not isinstance(data, Mapping):
            raise InputError(
                f"a case is a mapping of keys, but this holds {shown(data)}. Start from "
                "`wakeframe example swift`."
            )
        keys = dict(data)
        kind = _kind(keys)
        builder = Builder(installed().copy(), folder)
        forget_neighbours()
        with within("plugins"):
            for path in builder.value(tuple[Path, ...], keys.get("plugins", ())):
                builder.catalogue.add(load_plugin_file(path), path.name, "", Rank.OWN)
        needed = {
            field.name for field in attrs.fields(STUDIES[kind]) if field.default is attrs.NOTHING
        }
        names = default_names(STUDIES[kind])
        for key in names.keys() & needed:
            keys.setdefault(key, names[key])
            if isinstance(keys[key], Mapping) and key != "models":
                keys[key] = {"type": names[key], **keys[key]}
        with using(builder.catalogue):
            study = builder.instance(STUDIES[kind], keys)
    return Case(kind, study, builder.catalogue, document)


def _kind(keys: dict[str, Any]) -> str:
    if "study" not in keys:
        raise InputError(f"the key 'study' is missing. Add it, with one of: {', '.join(STUDIES)}.")
    kind = keys.pop("study")
    name = str(kind).lower().replace("-", "_")
    if name not in STUDIES:
        raise InputError(f"unknown study {shown(kind)}. {suggest(kind, STUDIES)}", "study")
    return name


def _locating(document: Document | None) -> AbstractContextManager[None]:
    return document.locating() if document else nullcontext()
