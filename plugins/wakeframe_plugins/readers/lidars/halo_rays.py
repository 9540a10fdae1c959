"""Finds the whole rays among the lines of an .hpl file."""

import re
from typing import Any, NamedTuple

import numpy as np

import wakeframe as wf

LISTED_LINES = 5
LATEST_HOUR = 240  # some firmware counts on past midnight


class Rays(NamedTuple):
    pointing: wf.Array  # (column, ray)
    gates: wf.Array  # (column, ray, gate)
    losses: dict[str, Any]


def whole_rays(source: wf.Source, width: int, stated_gates: float | None) -> Rays:
    """A ray is whole if its line is followed by full lines for the gates 0, 1, 2 and so on."""
    values, counts, lines, numbered, ending = source.number_lines(width)
    first = values[0]
    is_ray = ~numbered & (counts >= 3) & (first >= 0) & (first < LATEST_HOUR)
    starts = np.flatnonzero(is_ray)
    if not len(starts) or not numbered.any():
        raise wf.InputError("it has no rays below its header. It may be cut off; copy it again.")
    ray_width, gate_width = (int(np.bincount(counts[rows]).argmax()) for rows in (starts, numbered))

    is_gate = numbered & (counts >= gate_width)
    is_gate[-1] &= not _ends_inside_a_number(ending)
    follows = is_gate & (first == np.where(is_ray, 0, first + 1)[np.arange(-1, len(first) - 1)])
    breaks = np.append(np.flatnonzero(~follows), len(first))
    lengths = breaks[np.searchsorted(breaks, starts, side="right")] - starts - 1
    size = _gate_count(lengths, stated_gates, source)
    starts = starts[lengths >= size]
    rows = starts[:, None] + np.arange(1, size + 1)
    pointing, gates = values[:ray_width, starts], values[:gate_width].take(rows, axis=1)

    body = int(np.argmax(is_ray | is_gate))
    lost = unreadable = lines[:0]
    if body + starts.size + rows.size < len(first):
        left = np.arange(len(first)) >= body
        left[starts] = left[rows] = False
        lost = lines[_starts_of_lost_rays(left, is_ray, first)]
    if np.isnan(pointing.sum() + gates.sum()):
        gaps = starts[np.nonzero(np.isnan(pointing))[1]], rows[np.nonzero(np.isnan(gates))[1:]]
        unreadable = lines[np.sort(np.concatenate(gaps))]
    damaged = sorted({*lost[:LISTED_LINES].tolist(), *unreadable[:LISTED_LINES].tolist()})
    losses = {
        "row_name": "ray",
        "lost_rows": len(lost),
        "unreadable_values": len(unreadable),
        "damaged_lines": " ".join(map(str, damaged[:LISTED_LINES])),
    }
    return Rays(pointing, gates, losses)


def _starts_of_lost_rays(left: np.ndarray, is_ray: np.ndarray, first: wf.Array) -> np.ndarray:
    """Among the rows that are left over. Text may be all that remains of a ray's own line."""
    after_left = np.append(False, left[:-1])
    announced = np.append(False, (is_ray | np.isnan(first))[:-1])
    return left & (is_ray | ~after_left | ((first == 0) & ~announced))


def _gate_count(lengths: np.ndarray, stated: float | None, source: wf.Source) -> int:
    """The header's count gives way to the rays themselves, unless a lone ray falls short."""
    longest = int(lengths.max())
    if not longest or (stated and longest < stated and np.sum(lengths == longest) == 1):
        raise wf.InputError(
            f"it has no whole ray: the longest has {longest} gates. It may be cut off; copy it "
            "again, or correct 'Number of gates' in its header."
        )
    if stated and stated in lengths:
        return int(stated)
    if stated:
        wf.warn(
            f"{source.file.name}: its header says {stated:.0f} gates, but its rays have "
            f"{longest}. All of them were read."
        )
    return longest


def _ends_inside_a_number(ending: bytes) -> bool:
    """The last word has fewer decimals than the one above it, or lacks its exponent."""
    rows = [words for line in ending.split(b"\n") if (words := line.split())]
    if len(rows) < 2 or ending[-1:].isspace():
        return False
    above, last = (re.sub(rb"(?i)(?<=e)[-+]?\d+$", b"+0", row[-1]) for row in rows[-2:])
    return len(last.partition(b".")[2]) < len(above.partition(b".")[2])
