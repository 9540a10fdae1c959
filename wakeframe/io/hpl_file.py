"""Scans in the text format of Halo Photonics."""

from pathlib import Path

import numpy as np
import xarray as xr


def has_even_gates(scan: xr.Dataset) -> bool:
    """The format knows only gates of one length, from the lidar on."""
    reach = scan["range"].values
    even = 2 * reach[0] * (np.arange(len(reach)) + 0.5)
    return "distance" not in scan and bool(np.allclose(reach, even))


def write_hpl(scan: xr.Dataset, path: Path) -> None:
    time, gate_length = scan["time"].values, 2 * scan["range"].values[0]
    start = np.datetime_as_string(time[0], "ms")[:-1].replace("-", "").replace("T", " ")
    header = {
        "Filename": path.name,
        "System ID": 0,
        "Number of gates": scan.sizes["range"],
        "Range gate length (m)": f"{gate_length:.10g}" + ".0" * float(gate_length).is_integer(),
        "Gate length (pts)": max(round(gate_length / 3), 1),
        "Pulses/ray": 10000,
        "No. of rays in file": len(time),
        "Scan type": "User file 1 - stepped",
        "Focus range": 65535,
        "Start time": start,
        "Resolution (m/s)": 0.0001,
    }
    lines = [f"{key}:\t{value}" for key, value in header.items()] + [
        "Range of measurement (center of gate) = (range gate + 0.5) * Gate length",
        "Data line 1: Decimal time (hours)  Azimuth (degrees)  Elevation (degrees) "
        "Pitch (degrees) Roll (degrees)",
        "f9.6,1x,f6.2,1x,f6.2",
        "Data line 2: Range Gate  Doppler (m/s)  Intensity (SNR + 1)  Beta (m-1 sr-1)",
        "i3,1x,f6.4,1x,f8.6,1x,e12.6 - repeat for no. gates",
        "****",
    ]
    hours = (time - time.astype("datetime64[D]")) / np.timedelta64(1, "h")
    columns = [scan[key].values.tolist() for key in ("azimuth", "elevation", "radial_speed")]
    intensities = (1 + 10 ** (scan["snr"].values / 10)).tolist()
    for hour, azimuth, elevation, speeds, signals in zip(hours, *columns, intensities, strict=True):
        lines.append(f"{hour:.8f} {azimuth:6.2f} {elevation:6.2f} 0.00 0.00")
        for gate, (speed, signal) in enumerate(zip(speeds, signals, strict=True)):
            lines.append(f"{gate:3d} {speed:.4f} {signal:.6f}  1.000000E-6")
    path.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\r\n")
