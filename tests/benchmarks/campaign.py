"""What `--jobs 2` gains on a case of many pieces."""

import json
import tempfile
from pathlib import Path

from commands import COMMAND
from figures import table
from timing import measure_command

SPEEDS, OFFSETS, SEEDS = range(5, 21, 2), [-1.5, -0.6, 0, 0.6, 1.5], [1, 2]


def case():
    from wakeframe.examples import DECK

    return {
        "study": "loads",
        "turbine": {"openfast": str(DECK)},
        "conditions": {f"at {u}": {"speed": u, "ti": 0.08, "shear": 0.1} for u in SPEEDS},
        "neighbour": {"distance": 5, "offset": OFFSETS},
        "seeds": SEEDS,
    }


def section():
    import xarray as xr

    choices = {"`--jobs 1`": ["--jobs", "1"], "`--jobs 2`": ["--jobs", "2"], "Neither": []}
    costs, results = {}, []
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "case.yaml")).write_text(json.dumps(case()))
        for index, (name, options) in enumerate(choices.items()):
            output = Path(folder, str(index))
            costs[name] = measure_command(COMMAND, "run", file, "-o", output, *options)
            results.append(xr.load_dataset(output / "results.nc"))
    for other in results[1:]:
        xr.testing.assert_equal(results[0], other)
    yield f"""The whole command for a `loads` study of {len(SPEEDS) * len(OFFSETS) * len(SEEDS)}
        simulations of 600 s: {len(SPEEDS)} speeds, {len(OFFSETS)} offsets of a neighbour and
        {len(SEEDS)} seeds. Starting the workers, keeping the [pieces](scale.md) and the report are
        included. All three runs give the same numbers."""
    alone = costs["`--jobs 1`"].seconds
    yield table(
        *(
            {"Option": name, "wakeframe": cost, "Gain": alone / cost.seconds}
            for name, cost in costs.items()
        )
    )
