"""Seeded damage to bytes, to netCDF datasets and to the values of a case."""

import copy
import re
import struct
from contextlib import suppress

import numpy as np

WORDS = [
    *("", "0", "-1", "1", "2", "-0", "0.5", "1e-320", "1e30", "-1e30", "1e308", "1e999", "65536"),
    *("2147483648", "9" * 20, "9" * 400, "9" * 5000, "nan", "inf", "-9999", "x", "٣", "²", "é"),
    *("1,5", "1.2.3", "0x10", "99:99", "2024-13-45", "0001-01-01", "9999-12-31", "Z", "+99:00"),
    *("time", "row", "line", "range", "speed", "u", "year", "azimuth", "sweep", "beam", "diameter"),
]
MARKS = [
    *"\0\n\r\t ,;|\"'#%&*!:=-.()[]{}<>/\\~\x1a\ufeff",
    *(": ", "- ", "&a ", "*a", "<<: ", "---\n", "!!int ", "!include ", '"\\U99999999"'),
]
PACKED = [
    struct.pack(order + kind, value)
    for order in "<>"
    for kind, values in {
        "h": (0, 1, -1, 32767),
        "i": (0, 1, -1, 30000, 2**31 - 1, -(2**31)),
        "f": (np.nan, np.inf, 1e38, 1e-44, -1),
        "d": (np.nan, 1e308),
    }.items()
    for value in values
]
VALUES = [
    *(None, True, "", "none", "x", "~nobody", "a\0b", "a" * 300, ".", "*", "nothing.yaml"),
    *(0, 1, -1, 2, 3, 0.0, 0.5, -0.5, 1e-9, 1e-300, 90, 360, 1e9, 1e300, 10**9, 10**30, 10**400),
    *(float("nan"), float("inf"), [], {}, [0], [1, 1], [2, 1], [1, 2, 3], [[1, 2], [3, 4]]),
    *([[]], [None], ["x"], [{}], {"x": 1}, {"type": "x"}, {"type": None}, {"": None}),
    *({"from": 0, "to": last, "step": 1} for last in (0, 2, -1, 1e12, [1, 2])),
]
_WORD = re.compile(rb"[-+]?\d[\d.e+-]*|[A-Za-z_]+")


def damaged(content, random):
    for _ in range(random.choice([1, 1, 1, 2, 3, 6])):
        edits = _ANY + (_BINARY if content.count(0) > len(content) / 20 else _TEXT)
        content = random.choice(edits)(content, random) if 0 < len(content) < 10**6 else content
    return content


def _place(content, random):
    """Half of them in the first lines, where a header is."""
    return random.randrange(min(len(content), random.choice([100, len(content)])))


def _spliced(content, start, length, new):
    return content[:start] + new + content[start + length :]


def _cut(content, random):
    return _spliced(content, _place(content, random), random.choice([1, 4, 40, 10**9]), b"")


def _overwritten(content, random):
    length = random.choice([1, 1, 4, 16, 512])
    new = random.choice([random.randbytes(length), bytes(length)])
    return _spliced(content, _place(content, random), length, new)


def _with_field(content, random):
    new = random.choice(PACKED)
    return _spliced(content, _place(content, random) // 2 * 2, len(new), new)


def _with_mark(content, random):
    return _spliced(
        content, _place(content, random), random.randrange(2), random.choice(MARKS).encode()
    )


def _with_long_run(content, random):
    """Patterns that backtrack take hours over these."""
    run = random.choice([*MARKS, "1", "1,", "1 ", "a", "a ", "_"]).encode()
    return _spliced(content, _place(content, random), 0, run * random.choice([300, 60_000]))


def _with_word(content, random):
    words = list(_WORD.finditer(content))
    if not words:
        return content
    old = random.choice(words)
    new = random.choice([random.choice(WORDS).encode()] * 3 + [random.choice(words)[0]])
    if random.random() < 0.3 and len(new) < 50:
        return _WORD.sub(lambda word: new if word[0] == old[0] else word[0], content)
    return _spliced(content, old.start(), len(old[0]), new)


def _with_column(content, random):
    """The same word of every line from one on."""
    lines, new = content.split(b"\n"), random.choice(WORDS).encode()[:50]
    column = random.randrange(12)
    for index in range(random.randrange(min(len(lines), 8)), len(lines)):
        if len(words := list(_WORD.finditer(lines[index]))) > column:
            lines[index] = _spliced(lines[index], words[column].start(), len(words[column][0]), new)
    return b"\n".join(lines)


def _with_lines_moved(content, random):
    lines = content.splitlines(keepends=True)
    here, there = random.randrange(len(lines)), random.randrange(len(lines))
    lines[here : here + 1] = random.choice([[], [lines[there]], [lines[there], lines[here]]])
    return b"".join(lines[: random.choice([None, None, here + 1])])


_ANY = [_cut, _overwritten]
_BINARY = [_with_field, _with_field, _overwritten]
_TEXT = [_with_mark, _with_long_run, *[_with_word] * 4, _with_column, *[_with_lines_moved] * 2]


def rearranged(data, random):
    """A dataset that is still valid netCDF, but not what a reader expects."""
    for _ in range(random.choice([1, 1, 2, 3])):
        if not data.variables:
            break
        name = random.choice(list(data.variables))
        with suppress(ValueError):  # xarray cannot hold that
            data = random.choice(_DATASET)(data.copy(deep=True), name, random)
    return data


def _dropped(data, name, random):
    return data.drop_vars(name)


def _renamed(data, name, random):
    new = random.choice([*_NAMES, name.upper()])
    if new in {*data.variables, *data.dims}:
        return data
    return data.drop_vars(name).assign({new: data.variables[name].to_base_variable()})


def _refilled(data, name, random):
    old = data.variables[name]
    value = random.choice([np.nan, np.inf, 0, -1, 1e30, 1e308, 2**62, "x", True])
    new = np.full(old.shape, value)
    if old.size and old.dtype.kind == "f" and isinstance(value, float) and random.random() < 0.5:
        new = old.values.astype(float)
        new.flat[random.randrange(old.size)] = value
    return data.drop_vars(name).assign({name: (old.dims, new, old.attrs)})


def _reshaped(data, name, random):
    sizes = {"other": 2, **data.sizes}
    dims = random.sample(list(sizes), random.randint(0, min(len(sizes), 3)))
    values = np.ones([sizes[dim] for dim in dims]).cumsum().reshape([sizes[dim] for dim in dims])
    return data.drop_vars(name).assign({name: (dims, values, data[name].attrs)})


def _shortened(data, name, random):
    kept = random.choice([slice(0), slice(1), slice(None, None, -1)])
    return data.isel(dict.fromkeys(data[name].dims[:1], kept))


def _described(data, name, random):
    owner = random.choice([data, data.variables[name], data.variables[name]])
    texts = ["", "x", "kW", "days since 1-1-1", "seconds since x", "hours since 2020-01-01"]
    owner.attrs[random.choice(_ATTRIBUTES)] = random.choice([*texts, 0, 1.5, np.nan, [1, 2]])
    return data


_NAMES = ["time", "range", "height", "speed", "u", "power", "ct", "diameter", "chord", "sweep"]
_ATTRIBUTES = [
    *("units", "units", "standard_name", "long_name", "quantity", "height", "calendar"),
    *("lost_rows", "damaged_lines", "row_name", "remark", "source_format"),
]
_DATASET = [_dropped, _renamed, _refilled, _refilled, _reshaped, _shortened, _described]


def paths(node, above=()):
    """The keys that lead to each value of a case; of a list, to its first item."""
    children = node.items() if isinstance(node, dict) else ()
    for key, child in enumerate(node[:1]) if isinstance(node, list) else children:
        yield (*above, key)
        yield from paths(child, (*above, key))


def with_value(case, path, value):
    changed = node = copy.deepcopy(case)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = copy.deepcopy(value)
    return changed
