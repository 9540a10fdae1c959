"""One seeded, damaged input at a time. A trial yields what it tries, then whether that passed."""

import random
import shutil
import warnings

import xarray as xr
from trust import mutations, specimens, verdicts

from wakeframe import examples
from wakeframe.io.netcdf import SIGNATURES
from wakeframe.io.yaml_file import to_yaml

OPTIONS = [
    *({"encoding": name} for name in ("utf-16", "cp1252", "hex", "idna", "")),
    *({"columns": {name: "2"}} for name in ("time", "speed", "u", "range", "line", "")),
    *({"units": {"2": unit}} for unit in ("kW", "excel", "D", "%")),
    *({"decimal": ","}, {"date_order": "mdy"}, {"missing": ["0"]}, {"select": "2"}),
]


def try_file(name, sound, folder, rng):
    """`sound` is the specimen, whose folder has been copied to `folder`."""
    victim = rng.choice([folder / sound.name, *sorted(folder.iterdir())])
    content = victim.read_bytes()
    if content.startswith(SIGNATURES) and "groups" not in name and rng.random() < 0.7:
        with warnings.catch_warnings(action="ignore"):
            data = xr.load_dataset(victim, decode_cf=False).drop_encoding()
            data = mutations.rearranged(data, rng)
            for variable in data.variables.values():
                variable.attrs.pop("_FillValue", None)
            data.to_netcdf(victim, engine="netcdf4")
    else:
        victim.write_bytes(mutations.damaged(content, rng))
    reader = rng.choice([None] * 5 + [name.partition(":")[0]] * 4 + [rng.choice(specimens.READERS)])
    options = {"format": reader} | (rng.choice(OPTIONS) if rng.random() < 0.15 else {})
    yield str(options)
    yield verdicts.is_converted(folder / sound.name, **options)


def try_text(name, sound, folder, rng):
    (folder / "case.yaml").write_bytes(mutations.damaged(examples.printable(name).encode(), rng))
    yield ""
    yield verdicts.is_valid(folder / "case.yaml")


def _changed(sound, folder, rng):
    path, value = rng.choice(list(mutations.paths(sound))), rng.choice(mutations.VALUES)
    (folder / "case.yaml").write_text(to_yaml(mutations.with_value(sound, path, value)), "utf-8")
    return f"{'.'.join(map(str, path))}: {value!r:.60}"


def try_check(name, sound, folder, rng):
    yield _changed(sound, folder, rng)
    yield verdicts.is_valid(folder / "case.yaml")


def try_run(name, sound, folder, rng):
    """Only changes that pass the check are of interest here."""
    for _ in range(50):
        change = _changed(sound, folder, rng)
        yield change
        if verdicts.is_valid(folder / "case.yaml"):
            break
    yield verdicts.is_run(folder / "case.yaml", folder / "out" if rng.random() < 0.1 else None)


# For each kind of target: how it is tried, its names, how a specimen is made, and how many times.
KINDS = {
    "file": (try_file, specimens.FILES, lambda name, folder: specimens.FILES[name](folder), 200),
    "text": (try_text, examples.examples(), lambda name, folder: None, 200),
    "check": (try_check, specimens.CASES, specimens.case, 200),
    "run": (try_run, specimens.CASES, specimens.case, 20),
}


def prepared(kind, name, home):
    """The specimen, with its files in home/sound."""
    (home / "sound").mkdir()
    with warnings.catch_warnings(action="ignore"):
        return KINDS[kind][2](name, home / "sound")


def trial(kind, name, sound, home, seed):
    """Its input is left in home/input."""
    shutil.rmtree(home / "input", ignore_errors=True)
    shutil.copytree(home / "sound", home / "input")
    return KINDS[kind][0](name, sound, home / "input", random.Random(f"{name}{seed}"))
