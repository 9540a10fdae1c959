"""A month of synthetic 20 Hz sonic files through `site`, beside pandas merely reading them.

Needs 5 GB of temporary disk. An argument shortens it to that many days.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import in_fresh_process

DAYS = int(sys.argv[1]) if len(sys.argv) > 1 else 30
HEADER = (
    '"TOA5","1","CR3000","1","synthetic","CPU:flux.CR3","1","ts"\r\n'
    '"TIMESTAMP","RECORD","Ux","Uy","Uz","co2","h2o","Ts","press","diag_csat"\r\n'
    '"TS","RN","m/s","m/s","m/s","mg/m^3","g/m^3","C","kPa",""\r\n'
    '"","","Smp","Smp","Smp","Smp","Smp","Smp","Smp","Smp"\r\n'
)
PANDAS = """
import glob, pandas as pd
for file in sorted(glob.glob({pattern!r})):
    pd.read_csv(file, skiprows=[0, 2, 3])
"""
SITE = """
import wakeframe as wf
results = wf.run({{"study": "site", "mast": {pattern!r}, "height": 10}}, {output!r})
assert results["kept"].sum() == {periods}
"""


def one_day():
    """Lines with DATE in place of the day."""
    count = 86400 * 20
    mean, std = [6, 2, 0, 660, 9, 20, 100], [0.8, 0.6, 0.4, 2, 0.3, 0.3, 0.01]
    values = np.random.default_rng(0).normal(mean, std, (count, 7))
    clock = (pd.Timestamp("2024-01-01") + pd.to_timedelta(50 * np.arange(count), "ms")).astype(str)
    row = '"DATE {}",{},' + "{:.7g}," * 7 + "0\r\n"
    return [row.format(t[11:22], i, *v) for i, (t, v) in enumerate(zip(clock, values, strict=True))]


def main():
    lines = one_day()
    print(f"{DAYS} days in files of{'pandas, s':>14}{'site, s':>10}{'ratio':>8}{'site, MB':>10}")
    for minutes in (15, 1440):
        size = minutes * 60 * 20
        texts = [HEADER + "".join(lines[i : i + size]) for i in range(0, len(lines), size)]
        with tempfile.TemporaryDirectory() as folder:
            for day in pd.date_range("2024-01-01", periods=DAYS).astype(str):
                for index, text in enumerate(texts):
                    file = Path(folder, f"{day}_{index:02}.dat")
                    file.write_bytes(text.replace("DATE", day).encode())
            names = {"pattern": f"{folder}/*.dat", "output": folder, "periods": 144 * DAYS}
            peer, _ = in_fresh_process(PANDAS.format(**names))
            ours, memory = in_fresh_process(SITE.format(**names))
        print(f"{minutes:11} minutes{peer:14.1f}{ours:10.1f}{ours / peer:8.2f}{memory:10.0f}")


if __name__ == "__main__":
    main()
