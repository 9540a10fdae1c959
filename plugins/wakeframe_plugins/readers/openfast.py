"""The rotor of an OpenFAST deck."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.readers import turbines
from wakeframe_plugins.readers.openfast_file import InputFile

if TYPE_CHECKING:
    import xarray as xr

RPM = np.pi / 30
BLADE_COLUMNS = ("blspn", "bltwist", "blchord", "blafid")
BEAM_LABELS = {
    "blade": "NBlInpSt blfract bmassden flpstff AdjBlMs AdjFlSt FlStTunr1 BldFlDmp1 BldFl1Sh",
    "tower": "NTwInpSt htfract tmassden twfastif AdjTwMa AdjFASt FAStTunr1 TwrFADmp1 TwFAM1Sh",
}


@attrs.frozen
class Openfast(wf.Reader):
    """An OpenFAST .fst file, with the ElastoDyn, AeroDyn 15 and ServoDyn files that it names."""

    def recognises(self, source: wf.Source) -> bool:
        return bool(re.search(r"(?i)\sCompElast\s", source.head))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        main = InputFile(source)
        if main.number("CompAero") != 2:
            raise main.error("CompAero is not 2. Only AeroDyn 15 blades can be read.")
        structure, aero = main.file("EDFile"), main.file("AeroFile")
        tilt, cone = structure.number("ShftTilt"), structure.number("PreCone1")
        hub_height = (
            structure.number("TowerHt")
            + structure.number("Twr2Shft")
            + structure.number("OverHang") * np.sin(np.radians(tilt))
        )
        yield turbines.dataset(
            {
                "diameter": 2 * structure.number("TipRad") * np.cos(np.radians(cone)),
                "hub_height": hub_height,
                "air_density": aero.number("AirDens", main.number("AirDens", 1.225)),
                "blade_count": structure.number("NumBl"),
                "tilt": abs(tilt),
                "precone": cone,
                "fine_pitch": structure.number("BlPitch1"),
                "initial_rotor_speed": structure.number("RotSpeed") * RPM,
            }
            | _blade(aero, structure.number("HubRad"))
            | _polars(aero)
            | _drive_train(main, structure)
            | _masses(structure)
        )


def _blade(aero: InputFile, hub_radius: float) -> dict[str, Any]:
    file = aero.file("ADBlFile1")
    header = file.header("NumBlNds")
    if not set(BLADE_COLUMNS) <= set(header):
        raise file.error("the columns BlSpn, BlTwist, BlChord and BlAFID must follow NumBlNds.")
    columns = [header.index(name) for name in BLADE_COLUMNS]
    span, twist, chord, airfoil = file.table("NumBlNds", max(columns) + 1, 2)[:, columns].T
    if len(span) < 2 or span[0] < 0 or (np.diff(span) <= 0).any() or chord.min() < 0:
        raise file.error("BlSpn must rise along the blade, and BlChord be positive. Mend it.")
    file.source.require_room(len(span) ** 2)  # each annulus weighs every node
    if airfoil.min() < 1 or airfoil.max() > aero.number("NumAFfiles"):
        raise file.error("a BlAFID has no airfoil file. Check NumAFfiles.")
    along = {"radius": hub_radius + span, "twist": twist, "chord": chord}
    return {name: ("radius", values) for name, values in along.items()} | {
        "airfoil_index": ("radius", airfoil.astype(int) - 1)
    }


def _polars(aero: InputFile) -> dict[str, Any]:
    """Each airfoil's first table, on all the angles that any of them has."""
    columns = [int(aero.number(f"InCol_{name}")) - 1 for name in ("Alfa", "Cl", "Cd")]
    if min(columns) < 0 or aero.number("NumAFfiles") < 1:
        raise aero.error("InCol_Alfa, InCol_Cl, InCol_Cd and NumAFfiles must be 1 or more.")
    tables = []
    for file in aero.files("AFNames", int(aero.number("NumAFfiles"))):
        tables.append(file.table("NumAlf", max(columns) + 1)[:, columns])
        if (np.diff(tables[-1][:, 0]) < 0).any():
            raise file.error("its angles of attack do not rise. Sort them.")
    angle = np.unique(np.concatenate([table[:, 0] for table in tables]))
    aero.source.require_room(len(angle) * len(tables))
    lift, drag = ([np.interp(angle, t[:, 0], t[:, column]) for t in tables] for column in (1, 2))
    dims = ("airfoil", "angle_of_attack")
    return {"angle_of_attack": (dims[1], angle), "lift": (dims, lift), "drag": (dims, drag)}


def _masses(structure: InputFile) -> dict[str, Any]:
    """Only loads need them, so a deck without them still serves for wakes."""
    if not structure.has("TwrFile"):
        return {}
    number = structure.number
    try:
        blade = _beam(structure.file("BldFile1"), "blade", number("HubRad"), number("TipRad"))
        tower = _beam(structure.file("TwrFile"), "tower", number("TowerBsHt", 0), number("TowerHt"))
        return (
            blade
            | tower
            | {
                "hub_mass": number("HubMass"),
                "nacelle_mass": number("NacMass") + number("YawBrMass", 0),
                "drive_inertia": number("HubIner") + number("GenIner") * number("GBRatio") ** 2,
                "overhang": number("OverHang"),
                "nacelle_offset": number("NacCMxn"),
            }
        )
    except wf.InputError as error:
        wf.warn(f"The deck's structure cannot be read, so it serves for wakes only. {error}")
        return {}


def _beam(file: InputFile, part: str, start: float, end: float) -> dict[str, Any]:
    count, *names, mass_factor, stiffness_factor, tuner, damping, shape = BEAM_LABELS[part].split()
    header = file.names_above(names[0])
    if not set(names) <= set(header):
        raise file.error(f"its table needs the columns {', '.join(names)}.")
    columns = [header.index(name) for name in names]
    share, mass, stiffness = file.table(count, max(columns) + 1, 2, names[0])[:, columns].T
    if (np.diff(share) <= 0).any() or len(share) < 2 or min(*mass, *stiffness) <= 0:
        raise file.error("its stations must rise, with positive mass and stiffness. Mend it.")
    stiffness = stiffness * file.number(stiffness_factor, 1) * file.number(tuner, 1)
    along = {"station": start + share * (end - start), "stiffness": stiffness}
    along["mass"] = mass * file.number(mass_factor, 1)
    return {f"{part}_{key}": (f"{part}_station", values) for key, values in along.items()} | {
        f"{part}_damping": file.number(damping) / 100,
        f"{part}_mode": ("mode_power", [0, 0, *(file.number(f"{shape}{n}") for n in range(2, 7))]),
    }


def _drive_train(main: InputFile, structure: InputFile) -> dict[str, Any]:
    gearbox, ratio = structure.number("GBoxEff") / 100, structure.number("GBRatio")
    if gearbox <= 0 or ratio == 0:
        raise structure.error("GBoxEff and GBRatio cannot be 0. Give 100 and 1 for a direct drive.")
    if main.number("CompServo") == 0:
        return {"efficiency": gearbox}
    servo = main.file("ServoFile")
    found = {"efficiency": gearbox * servo.number("GenEff") / 100}
    if servo.number("VSContrl") != 1:
        return found
    return found | {
        "control_rated_speed": servo.number("VS_RtGnSp") * RPM / ratio,
        "control_rated_torque": servo.number("VS_RtTq") * ratio / gearbox,
        "control_gain": servo.number("VS_Rgn2K") * (ratio / RPM) ** 2 * ratio / gearbox,
        "control_slip": servo.number("VS_SlPc") / 100,
    }
