"""The `virtual_lidar` study: scan a known wake, retrieve it, and score the result."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.assembling import Part, assembled
from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.core.variables import labelled
from wakeframe.inputs.scada import TimedFiles
from wakeframe.interfaces.box import COORDINATE, Grid
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.turbulence import checked_box, require_one_case
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.io.hpl_file import has_even_gates, write_hpl
from wakeframe.io.netcdf import write_netcdf
from wakeframe.io.output import file_names
from wakeframe.io.source import Source
from wakeframe.io.yaml_file import to_yaml
from wakeframe.lidar import truth as lidar_truth
from wakeframe.lidar.geometry import WEST
from wakeframe.lidar.les import GriddedWind
from wakeframe.lidar.periods import Inflow
from wakeframe.lidar.retrieval.results import MEANINGS
from wakeframe.lidar.retrieval.retrieving import Retrieving
from wakeframe.lidar.truth import SCORES, Centre
from wakeframe.lidar.virtual import Flight, Wind, checked_beams
from wakeframe.pieces.outcome import own_folder
from wakeframe.pieces.splitting import each
from wakeframe.registry.catalogue import current
from wakeframe.registry.describing import describe
from wakeframe.site.conditions import Condition
from wakeframe.site.flow import Flow
from wakeframe.studies.retrieve.study import retrieved
from wakeframe.version import FORMAT_VERSION
from wakeframe.wake.field.added_box import isotropic
from wakeframe.wake.field.sampler import FieldSampler, all_rotors
from wakeframe.wake.paths import Excursion
from wakeframe.wake.setting import Setting

BOX_SIZE = (4.0, 3.0)  # D across and up; the beams beyond it meet its mirror images


@attrs.frozen(kw_only=True)
class FieldFile(Source):
    origin: Array = field_with(COORDINATE, (0.0, 0.0))
    """The tower's x and y in the file."""

    def wind(self, speed: float) -> GriddedWind:
        if np.shape(self.origin) != (2,):
            raise InputError("expected the tower's x and y, in metres.", "origin")
        with self.blamed():
            data = self.netcdf()
            moved = {
                k: data[k] - v for k, v in zip("xy", self.origin, strict=True) if k in data.coords
            }
            return GriddedWind(data.assign_coords(moved), speed)


@attrs.frozen(eq=False)
class Piece:
    first: xr.Dataset  # what the first lidar retrieved
    scores: list[xr.Dataset]  # by lidar
    excursion: Excursion


@attrs.frozen(kw_only=True)
class VirtualLidar(Setting, Retrieving):
    lidars: dict[str, Lidar]
    """The lidars to fly, under names of your choice."""
    model: WakeModel
    """The true wake."""
    field: FieldFile | None = None
    """A simulated field, in place of the model."""
    seeds: tuple[int, ...] = (1,)
    box_spacing: float = field_with(Spec("rotor diameters", (0.005, 0.5)), 0.0625)
    """The spacing of the turbulence box."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self.check(self.machine)
        if not self.lidars:
            raise InputError("this is empty. Add at least one entry.", "lidars")
        for name, lidar in self.lidars.items():
            with within("lidars", name):
                checked_beams(lidar, self.machine.diameter)
        for name in self.named_conditions:
            with within("conditions", name):
                require_one_case(self.model, self._flow(name))

    def wake_models(self) -> Mapping[str, WakeModel]:
        return self.models if self.field else {"the truth": self.model, **self.models}

    def instruments(self) -> Mapping[str, Mapping[str, Plugin]]:
        return {name: {"lidar": lidar, **self.own_parts()} for name, lidar in self.lidars.items()}

    def used_seeds(self) -> tuple[int, ...]:
        return self.seeds

    def outline(self) -> str:
        counts = (len(self.lidars), len(self.named_conditions), len(self.seeds))
        return "{} lidars x {} conditions x {} seeds".format(*counts) + f" x {self.duration:g} s"

    def memory(self) -> int:
        if self.field:
            return 4 * len(self.field.signature) * (self.field.file.stat().st_size // 2**13 + 1)
        fastest = max(condition.speed for condition in self.named_conditions.values())
        return 24 * math.prod(self._box_shape(fastest)) + self.cell_memory(self.machine)

    def run(self, folder: Path | None) -> xr.Dataset:
        axes: dict[str, Any] = {
            "flown_condition": list(self.named_conditions),
            "seed": list(self.seeds),
            "lidar": list(self.lidars),
        }
        excursion, shown = Excursion(), None
        parts: list[Part] = []
        fields = self.seeded(axes["flown_condition"])
        for at, one in each(lambda at: self._scanned(*at, own_folder(folder)), fields, "fields"):
            shown = shown or one.first
            excursion.merge(one.excursion)
            for lidar, scores in enumerate(one.scores):
                parts.append((dict(zip(axes, (*at, lidar), strict=True)), scores))
        excursion.announce()
        assert shown is not None
        table = assembled(parts, **{name: len(labels) for name, labels in axes.items()})
        results = self.scored(shown, self.machine).assign_coords(axes).assign(table.variables)
        return labelled(results, MEANINGS | SCORES)

    def _scanned(self, condition: int, seed: int, folder: Path | None) -> Piece:
        """One wind, by all lidars."""
        names, excursion = list(self.named_conditions), Excursion()
        name, seed, scores, first = names[condition], self.seeds[seed], [], None
        truth = self._truth(self._flow(name), seed, excursion)
        with nullcontext(folder) if folder else TemporaryDirectory() as top:
            for key, place in zip(self.lidars, file_names(list(self.lidars)), strict=True):
                home = Path(top) / "scans" / place / f"{file_names(names)[condition]}_seed{seed}"
                with within("lidars", key):
                    found, own = self._flown(self.lidars[key], name, seed, truth, home)
                scores.append(xr.Dataset({score: ("x", own[score].values) for score in SCORES}))
                first = first or found.merge(own.drop_vars(list(SCORES)))
        assert first is not None
        return Piece(first, scores, excursion)

    def _flow(self, condition: str) -> Flow:
        wind = self.named_conditions[condition]
        needs_thrust = self.field is None or self.induction is not None
        return self.single_flow(condition, ct=None if needs_thrust else wind.ct or 0.0)

    def _box_shape(self, speed: float) -> tuple[int, int, int]:
        planes = self.duration * speed / (self.box_spacing * self.machine.diameter)
        ny, nz = (2 * round(size / self.box_spacing / 2) for size in BOX_SIZE)
        return 32 * math.ceil(planes / 32), ny, nz

    def _truth(
        self, flow: Flow, seed: int, excursion: Excursion
    ) -> tuple[Wind, Centre | None, float]:
        """The wind, the wake's centre if it is known, and for how long."""
        if self.field:
            with within("field"):
                gridded = self.field.wind(float(flow.speed))
            return gridded.at, None, min(self.duration, gridded.duration)
        steps, *counts = self._box_shape(float(flow.speed))
        y, z = (
            self.box_spacing * self.machine.diameter * (np.arange(n, dtype=float) - n // 2)
            for n in counts
        )
        grid = Grid(y=y, z=flow.hub_height + z, dt=self.duration / steps, steps=steps)
        with within("turbulence"):
            box = checked_box(self.turbulence, grid, flow, seed)
        rotors = all_rotors(self.rotors, self.machine.diameter)
        sampler = FieldSampler(
            self.model, flow, box, None, isotropic(flow), seed, self.induction, rotors
        )

        def centre(x: Array, time: Array) -> Array:
            return np.array(sampler.centre(x, time, excursion)) - [[0], [flow.hub_height]]

        return sampler.for_many_points(), centre, self.duration

    def _flown(
        self,
        lidar: Lidar,
        name: str,
        seed: int,
        truth: tuple[Wind, Centre | None, float],
        home: Path,
    ) -> tuple[xr.Dataset, xr.Dataset]:
        """Write the scans, read them back as `retrieve` would, and score them."""
        wind, centre, duration = truth
        given, turbine = self.named_conditions[name], self.machine
        inflow = attrs.evolve(given, direction=WEST if given.direction is None else given.direction)
        turn = inflow.yaw if lidar.mount == "nacelle" else (inflow.direction or 0) - WEST
        sizes = {"diameter": turbine.diameter, "hub_height": turbine.hub_height}
        flight = Flight(
            lidar=lidar, wind=wind, turn=lambda time: turn + 0 * time, seed=seed, **sizes
        )
        home.mkdir(parents=True)
        for index, piece in enumerate(flight.pieces(duration)):
            write_netcdf(
                piece.assign_attrs(wakeframe_format=FORMAT_VERSION), home / f"{index:05}.nc"
            )
            if as_text := has_even_gates(piece) and not lidar.spectra:
                write_hpl(piece, home / f"{index:05}.hpl")
        pattern = "*.hpl" if as_text else "*.nc"
        self._write_case(home, lidar, inflow, pattern)
        campaign = self.campaign(turbine, lidar, Inflow([inflow]))
        found = retrieved(campaign, TimedFiles(file=(home / pattern,)))
        return found, lidar_truth.scores(found, campaign.retrieval, self._flow(name), wind, centre)

    def _write_case(self, home: Path, lidar: Lidar, inflow: Condition, pattern: str) -> None:
        """The case that retrieves these scans, to start from when the real ones come."""
        keys: dict[str, Any] = {"plugins": self.plugins, "turbine": self.turbine, "lidar": lidar}
        keys |= {"scans": pattern, "inflow": inflow}
        keys |= {field.name: getattr(self, field.name) for field in attrs.fields(Retrieving)}
        case = {key: value for key, value in describe(keys, current()).items() if value}
        (home / "retrieve.yaml").write_text(to_yaml({"study": "retrieve"} | case), encoding="utf-8")
