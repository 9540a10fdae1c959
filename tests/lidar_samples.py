"""A small synthetic file for each lidar Reader. Where it can, speed = ray + gate / 100."""

import numpy as np
import xarray as xr

HPL_HEADER = """\
Filename:\tsynthetic.hpl
System ID:\t7
Number of gates:\t{gates}
Range gate length (m):\t30.0
Gate length (pts):\t10
Pulses/ray:\t10000
No. of rays in file:\t1
Scan type:\tStare
Focus range:\t65535
Start time:\t{start}
Resolution (m/s):\t0.0382
Altitude of measurement (center of gate) = (range gate + 0.5) * Gate length
Data line 1: Decimal time (hours)  Azimuth (degrees)  Elevation (degrees) Pitch (degrees) \
Roll (degrees)
f9.6,1x,f6.2,1x,f6.2
Data line 2: Range Gate  Doppler (m/s)  Intensity (SNR + 1)  Beta (m-1 sr-1)
i3,1x,f6.4,1x,f8.6,1x,e12.6 - repeat for no. gates
****
"""


def speeds(rays=3, gates=4):
    return np.arange(rays)[:, None] + np.arange(gates) / 100


def hpl(hours=(10.0, 10.001, 10.002), gates=4, start="20240304 10:00:00.00"):
    return HPL_HEADER.format(gates=gates, start=start) + "".join(
        f"{hour:.8f} {10 * ray % 360:6.2f}   5.00 0.10 -0.20\n"
        + "".join(f"{g:3} {ray % 30 + g / 100:.4f} 1.100000  1.250000E-6 \n" for g in range(gates))
        for ray, hour in enumerate(hours)
    )


def _gate_rows(row):
    return "".join(
        row.format(ray=ray, gate=gate, range=50 * (gate + 1), speed=speed)
        for (ray, gate), speed in np.ndenumerate(speeds())
    )


def spinner_spectra(rows=20):
    """Row i peaks in bin 40 + i."""
    values = np.full((rows, 256), 5000)
    values[np.arange(rows), 40 + np.arange(rows)] = 65535
    return "".join("\t".join(map(str, row)) + "\n" for row in values)


TEXTS = {
    "halo": hpl(),
    "galion": "Filename:\tsynthetic.scn\nCampaign code:\ttest\nRays in scan:\t9\n"
    "Start time: \t2024-03-04 10:00:00.500\n"
    "Range gate\tDoppler\tIntensity\tRay time\tAz\tEl\tPitch\tRoll\n"
    + _gate_rows(
        "{gate}\t{speed:.6f}\t1.1\t2024-03-04 10:00:0{ray}.500\t{ray}0.0\t5.0\t0.1\t0.2\n"
    ),
    "windiris": "Timestamp;LOS index;Distance;RWS;DRWS;CNR;Tilt;Roll;RWS Status\n"
    + _gate_rows("2024-03-04T11:00:0{ray}.500+01:00;{ray};{range};{speed:.2f};0.5;-10.0;1;0;1\n"),
    "windcube": "HeaderSize=4\nID System=WLS7-1\ntimezone=UTC+2\nScanAngle (°)=30.0\n"
    "Altitudes (m)=\t40\t80\nTimestamp\tPosition\t40m CNR (dB)\t40m Radial Wind Speed (m/s)\t"
    "80m CNR (dB)\t80m Radial Wind Speed (m/s)\n"
    + "".join(
        f"2024/03/04 12:00:0{ray}.50\t{position}\t-10.0\t{ray}.00\t-12.0\t{ray}.01\n"
        for ray, position in enumerate([0, 90, 180, 270, "V"])
    ),
    "zephir": "Unit: 1,Time sync: UTC -5 hrs,Time stamps indicate the end of the averaging period\n"
    "Reference,Time and Date,Wind Direction (deg) at 80m,Horizontal Wind Speed (m/s) at 80m,"
    "Horizontal Wind Speed Std. Dev. (m/s) at 80m\n"
    + "".join(f"{i},04/03/2024 05:{i}0:00,270.0,{8 + i / 4},0.8\n" for i in range(6)),
    "spinnerlidar": "".join(
        f"{i}\t1.7e+18\t{0.15234 * (40 + i):.4f}\t0.5\t45\t6.2\t0.3\t{0.02 * i:.2f}\t70\t0\t0\n"
        for i in range(20)
    ),
}
BEAM_TABLE = "Time,Azimuth [deg],Elevation [deg],Range [m],Radial speed [m/s]\n" + _gate_rows(
    "2024-03-04 10:00:0{ray},{ray}0,5,{range},{speed:.2f}\n"
)


def sweep(name="radial_wind_speed", unit="seconds since 2024-03-04T10:00:00Z", start=0, gates=4):
    return xr.Dataset(
        {
            name: (("time", "range"), speeds(3, gates), {"units": "m s-1"}),
            "azimuth": ("time", [-10.0, 0, 10], {"units": "degrees"}),
            "elevation": ("time", [5.0, 5, 5], {"units": "degrees"}),
        },
        {
            "time": ("time", start + np.arange(3.0), {"units": unit}),
            "range": ("range", 50.0 * np.arange(1, gates + 1), {"units": "m"}),
        },
    )


NAMES = [*TEXTS, "arm", "cfradial"]


def write(reader, path):
    if reader == "arm":
        sweep("radial_velocity").assign(base_time=0).to_netcdf(path, format="NETCDF3_CLASSIC")
    elif reader == "cfradial":
        sweep().to_netcdf(path)
    else:
        path.write_text(TEXTS[reader], encoding="utf-8")
    return path
