"""Sound synthetic inputs for damage to start from: files of each kind, a case of each study."""

import gzip
import lzma
import shutil
import struct

import attrs
import lidar_samples
import numpy as np
import pandas as pd
import samples

import wakeframe as wf
from wakeframe import examples
from wakeframe.cases.case import load_case
from wakeframe.cases.running import convert
from wakeframe.io.yaml_file import from_yaml
from wakeframe.registry.catalogue import installed

READERS = sorted(e.cls.name for e in installed().in_slot(wf.Reader) if e.package == "wakeframe")


def outb(values, kind=2):
    """OpenFAST's binary results, with one channel in kW at steps of 0.25 s."""
    header = struct.pack("<h2i2d", kind, 1, len(values), 0, 0.25)
    header += b"" if kind == 3 else struct.pack("<2f", 1, 0)
    names = "".join(f"{word:10}" for word in ("Time", "GenPwr", "(s)", "(kW)")).encode()
    body = np.asarray(values, "<f8" if kind == 3 else "<i2").tobytes()
    return header + struct.pack("<i", 9) + b"synthetic" + names + body


def _saved(content):
    def write(folder):
        (folder / "sample").write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / "sample"

    return write


def _spreadsheet(suffix):
    def write(folder):
        time = pd.date_range("2024-03-04", periods=5, freq="10min")
        table = pd.DataFrame({"Time": time, "Speed 80m [m/s]": np.arange(5.0), "Dir": 270})
        table.to_excel(folder / f"sample.{suffix}", index=False)
        return folder / f"sample.{suffix}"

    return write


def _converted(reader):
    def write(folder):
        (folder / "first").mkdir()
        convert(samples.write(reader, folder / "first"), folder / "sample.nc")
        shutil.rmtree(folder / "first")
        return folder / "sample.nc"

    return write


def _sweep_groups(folder):
    for number, mode in enumerate("wa"):
        sweep = lidar_samples.sweep(start=10 * number, gates=4 - number)
        sweep.to_netcdf(folder / "sample.nc", mode, group=f"Sweep_{number}")
    return folder / "sample.nc"


def _spinner_pair(folder):
    (folder / "a_Spectra.txt").write_text(lidar_samples.spinner_spectra(4))
    lines = lidar_samples.TEXTS["spinnerlidar"].splitlines(keepends=True)
    (folder / "a_Data.txt").write_text("".join(lines[:4]))
    return folder / "a_Data.txt"


def _whole_deck(folder):
    return folder / shutil.copy(examples.DECK, folder)


_SHARED_ROWS = "".join(
    f"2024/03/04 12:{i}0;{d};8.1;0.1;7.5;7.6;7.7;7.8\n" for i in range(3) for d in (50, 200)
)
FILES = {name: lambda folder, name=name: samples.write(name, folder) for name in READERS} | {
    "table: beams": _saved(lidar_samples.BEAM_TABLE),
    "table: decimal commas": _saved(
        "Datum;Zeit;Spd80m (m/s);Dir78m;T [°C]\n"
        + "".join(f"13.03.2024;10:{i}0;5,{i};270;1,5\n" for i in range(6))
    ),
    "table: calendar": _saved(
        "year month day hour u v\n" + "".join(f"2024 3 4 {i} 5.{i} 0.1\n" for i in range(6))
    ),
    "table: seconds": _saved("time,u,v\n" + "".join(f"{i / 2},5.{i},0.1\n" for i in range(6))),
    "table: xlsx": _spreadsheet("xlsx"),
    "table: gzip": _saved(gzip.compress(samples.TEXTS["table"].encode(), mtime=0)),
    "toa5: utf-16": _saved(samples.TEXTS["toa5"].encode("utf-16")),
    "halo: xz": _saved(lzma.compress(lidar_samples.hpl().encode())),
    "cfradial: groups": _sweep_groups,
    "netcdf: box": _converted("turbsim"),
    "netcdf: scan": _converted("halo"),
    "netcdf: turbine": _converted("wasp"),
    "openfast: with structure": _whole_deck,
    "openfast-output: binary": _saved(outb(range(20))),
    "spinnerlidar: with spectra": _spinner_pair,
    "windcube: statistics": _saved(
        "HeaderSize=3\nID System=WLS7-1\nAltitudes (m)=\t40\t80\nDate\tVhm1\tdVh1\tVhm2\tdVh2\n"
        + "".join(f"24/11/2016 00:{i}0:00\t7.{i}\t0.5\t8.{i}\t0.6\n" for i in range(6))
    ),
    "windiris: averages": _saved(
        "Date and Time;Distance;HWS hub;TI hub;RWS0;RWS1;RWS2;RWS3\n" + _SHARED_ROWS
    ),
}

# Changes that make an example run in a fraction of a second.
_SMALL_GRID = {"width": 110, "height": 110, "ny": 4, "nz": 4, "dt": 1}
_SHRUNK = {
    "calibrate": {"sampler": {"type": "nuts", "chains": 2, "draws": 20, "warm_up": 20}},
    "custom": {"distances": [3], "y": [0, 20], "z": [80]},
    "farm": {"models": ["bastankhah"], "maps": []},
    "farm_in_time": {"duration": 60, "maps": []},
    "lidar": {
        "duration": 60,
        "lidars": {"sweep": {"type": "halo-streamline", "reach": 300, "ray_time": 0.3}},
        "distances": [3],
        "models": ["keck"],
    },
    "loads": {"neighbour": {"distance": 5, "offset": [0]}, "seeds": [1], "duration": 40},
    "sensitivity": {"samples": 16},
    "site": {},
    "steering": {"models": ["qian"], "directions": [320, 323], "yaws": [-10, 0, 10]},
    "swift": {"models": ["keck"], "distances": [2, 3], "y": [0, 10], "z": [32.1]},
    "uncertainty": {"samples": 16, "distances": [3]},
    "wind_field": {"grid": _SMALL_GRID, "duration": 40, "seeds": [1], "distances": [4]},
}
_SCANS = {
    "retrieve": ({"type": "halo-streamline", "reach": 300, "ray_time": 0.3}, 60),
    "inflow": ({"type": "avent-5beam", "ranges": [49, 121, 235]}, 20),
}
CASES = [*_SHRUNK, *_SCANS]


def case(name, folder):
    """With every key that its study has, also those that have a default."""
    if name in _SHRUNK:
        keys = from_yaml(examples.printable(name)) | _SHRUNK[name]
    else:
        keys = _scanned(name, folder)
    loaded = load_case(keys)
    return _with_unset(loaded.described(), loaded.study)


def _with_unset(described, value):
    """Add the keys that `describe` leaves out because they hold nothing."""
    if attrs.has(type(value)):
        value = {f.alias: getattr(value, f.name) for f in attrs.fields(type(value)) if f.init}
    if not isinstance(value, dict):
        return described
    return described | {key: _with_unset(described.get(key), one) for key, one in value.items()}


def _scanned(study, folder):
    (lidar, duration), turbine = _SCANS[study], {"diameter": 80, "hub_height": 80, "ct": 0.8}
    flow, across = wf.Flow(speed=8, ti=0.08, **turbine), np.linspace(-150, 150, 8)
    box = wf.turbulence_box("mann", flow, wf.Grid(y=across, z=80 + across, dt=2, steps=32))
    wf.scan(lidar, wf.WindField(wf.model(), flow, box), duration).to_netcdf(folder / "scans.nc")
    keys = {"study": study, "turbine": turbine, "lidar": lidar, "scans": folder / "scans.nc"}
    wake = {"inflow": {"speed": 8, "ti": 0.08}, "distances": [3]}
    return keys | (wake if study == "retrieve" else {})
