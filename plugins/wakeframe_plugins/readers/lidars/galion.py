"""Galion .scn files: a table with a row for each gate."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

import wakeframe as wf
from wakeframe_plugins.readers.lidars import beam_tables
from wakeframe_plugins.readers.lidars.headers import HEADER_CHARACTERS, Header, timed_table

if TYPE_CHECKING:
    import xarray as xr

USUAL_GATE_LENGTH = 30.0  # m
GUESSED_LENGTH = (
    "The file gives no gate length, so 30 m is assumed. Give another with "
    "--format '{type: galion, gate_length: 18}'."
)
_RAY_TIME = re.compile("ray[ _]?time")  # quickly rules out other formats
_COLUMNS = re.compile(r"(?m)^(?=.*range[ _]?gate\b)(?=.*doppler)(?=.*ray[ _]?time)")


@attrs.frozen(kw_only=True)
class Galion(wf.Reader):
    """A Galion's .scn file."""

    gate_length: float | None = None
    """In m, in place of the file's."""

    def recognises(self, source: wf.Source) -> bool:
        head = source.head[:HEADER_CHARACTERS].lower()
        return bool(_RAY_TIME.search(head) and _COLUMNS.search(head))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        header, table = Header.of(source.head), timed_table(source)
        stated = self.gate_length or header.number("rangegatelength", "gatelength")
        length = stated or USUAL_GATE_LENGTH
        if length <= 0:
            raise wf.InputError("its gate length is below 0. Set `gate_length` in `format`.")
        columns = beam_tables.named(table, source, beam_tables.NEEDED[:3])
        gate = columns.pop("range_gate", columns.pop("rangegate", None))
        if gate is None:
            raise wf.InputError("it has no gates. Name them, as in `columns: {range_gate: 1}`.")
        columns.setdefault("range", (gate + 0.5) * length)
        attributes = {
            "instrument": "Galion",
            "campaign": header.text("campaigncode"),
            "gate_length": length,
            "remark": None if stated else GUESSED_LENGTH,
        }
        yield beam_tables.gathered(table, columns, attributes)
