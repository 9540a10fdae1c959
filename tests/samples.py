"""A small synthetic file in each format that has a Reader."""

import attrs
import lidar_samples
import numpy as np
import pandas as pd
import xarray as xr

import wakeframe as wf
from wakeframe_plugins.box_files import Hawc2, Turbsim

SPEED, POWER, CT = [4, 8, 12, 25], [50e3, 700e3, 2000e3, 2000e3], [0.82, 0.8, 0.6, 0.05]
KILOWATTS = [watts / 1000 for watts in POWER]


def _wtg_table(density):
    points = "".join(
        f'<DataPoint WindSpeed="{u}" PowerOutput="{p * density / 1.225}" ThrustCoEfficient="{c}"/>'
        for u, p, c in zip(SPEED, POWER, CT, strict=True)
    )
    return (
        f'<PerformanceTable AirDensity="{density}" StationaryThrustCoEfficient="0.04">'
        f'<StartStopStrategy LowSpeedCutIn="4" HighSpeedCutOut="25"/>'
        f"<DataTable>{points}</DataTable></PerformanceTable>\n"
    )


TEXTS = {
    "ammonit": "Date/time,Top;wind_speed;Avg,Top;wind_speed;StdDev,Vane;wind_direction;Avg\n"
    + "".join(f"2023-05-14 12:{i}0:00,8.{i},0.8,20{i}\n" for i in range(4)),
    "symphoniepro": "SymphoniePRO Data Export\n\nTime Zone:\tUTC-05:00\n\nData\n"
    "Timestamp\tCh1_Anem_80.00m_N_Avg_m/s\tCh1_Anem_80.00m_N_SD_m/s\n"
    + "".join(f"2023-05-14 12:{i}0:00\t8.{i}00\t0.800\n" for i in range(4)),
    "wasp-tab": "Synthetic\n55.0 12.0 80.0\n4 1.0 0.0\n10 20 30 40\n"
    + "".join(f"{speed} 250 250 250 250\n" for speed in (3, 6, 9, 12)),
    "wasp-grid": "2 1 0.0 0.0 200.0\n"
    + "".join(
        f"GridPoint {x:10.1f}       0.0     0.0 80.0 8.10 1.960       440.0000  2"
        " 400  70  200 600  90  220\n"
        for x in (0, 200)
    ),
    "openfast-output": "\nPredictions were generated using OpenFAST\n\nTime\tGenPwr\n(s)\t(kW)\n"
    + "".join(f"{i / 4}\t{100 + i}\n" for i in range(40)),
    "hawc2-output": "Scans Channels Time [sec] Format\n40 2 4.0 BINARY\n\nChannel Variable\n"
    f"  1  {'Time':31}s  Time\n  2  {'Mx coo: blade1':31}kNm  root\nScale factors:\n0.1\n2.0\n",
    "table": "Speed [m/s],Power [kW],Ct\n"
    + "".join(f"{u},{p},{c}\n" for u, p, c in zip(SPEED, KILOWATTS, CT, strict=True)),
    "wasp": '<?xml version="1.0"?>\n<WindTurbineGenerator RotorDiameter="80">\n'
    "<SuggestedHeights><Height>70</Height></SuggestedHeights>\n"
    f"{_wtg_table(1.225)}{_wtg_table(1.0)}</WindTurbineGenerator>\n",
    "floris": "rotor_diameter: 80\nhub_height: 70\npower_thrust_table:\n"
    f"  ref_air_density: 1.225\n  wind_speed: {SPEED}\n  power: {KILOWATTS}\n"
    f"  thrust_coefficient: {CT}\n",
    "windio": "name: synthetic\nrotor_diameter: 80\nhub_height: 70\nperformance:\n"
    f"  power_curve: {{power_values: {POWER}, power_wind_speeds: {SPEED}}}\n"
    f"  Ct_curve: {{Ct_values: {CT}, Ct_wind_speeds: {SPEED}}}\n",
    "toa5": '"TOA5","1","CR3000","1","synthetic","CPU:a.CR3","1","ts"\n'
    '"TIMESTAMP","RECORD","Ux","Uy","Uz","Ts"\n"TS","RN","m/s","m/s","m/s","C"\n'
    '"","","Smp","Smp","Smp","Smp"\n'
    + "".join(f'"2024-03-04 10:00:{i:02}",{i},{5 + i / 8},1.5,-0.25,20\n' for i in range(40)),
    "windographer": "Created 2024-03-05 by Windographer 4\n\n"
    "Time stamps indicate the end of the time step.\n\nDate/Time\tSpd80m [m/s]\tSpd80mStd [m/s]\n"
    + "".join(f"2024-03-04 {i:02}:10\t{5 + i / 8}\t0.5\n" for i in range(20)),
}


def _deck(folder):
    nodes = "".join(f"{r} 0 0 0 {20 / (1 + r / 4):.2f} {3 - r / 16} 1\n" for r in range(0, 40, 3))
    files = {
        "structure.dat": "3 NumBl\n40 TipRad\n1 HubRad\n0 PreCone(1)\n0 ShftTilt\n68 TowerHt\n"
        "2 Twr2Shft\n-4 OverHang\n0 BlPitch(1)\n16 RotSpeed\n100 GBoxEff\n1 GBRatio\n",
        "aero.dat": '1.225 AirDens\n1 InCol_Alfa\n2 InCol_Cl\n3 InCol_Cd\n1 NumAFfiles\n"polar.dat"'
        ' AFNames\n"blade.dat" ADBlFile(1)\n',
        "blade.dat": "14 NumBlNds\nBlSpn BlCrvAC BlSwpAC BlCrvAng BlTwist BlChord BlAFID\n"
        f"(m) (m) (m) (deg) (deg) (m) (-)\n{nodes}",
        "polar.dat": "4 NumAlf\n-180 0 0.01\n-14 -1.1 0.01\n11 1.4 0.01\n180 0 0.01\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return ' 1 CompElast \n2 CompAero\n0 CompServo\n"structure.dat" EDFile\n"aero.dat" AeroFile\n'


def box_values(steps=40, ny=4, nz=3):
    """u = 100 it + 10 iy + iz, over 1000; v = +1; w = -iy."""
    it, iy, iz = np.indices((steps, ny, nz))
    return np.array([(100 * it + 10 * iy + iz) / 1000, 1 + 0 * it, -iy], np.float32)


def _box(reader, folder):
    sizes = {"dt": 0.5, "dy": 60, "dz": 50, "height": 70, "speed": 8}
    velocity = box_values()
    velocity[0] += 8
    inflow = wf.ExportedWind(velocity=velocity, **sizes, shear=0, ti=0.1, air_density=1.225)
    (Turbsim if reader == "turbsim" else Hawc2)().write_wind(inflow, wf.Target(folder, "box"))
    return folder / ("box.bts" if reader == "turbsim" else "box_u.bin")


def sonic(folder, v, w=0.0, dt=0.5, **columns):
    """A synthetic mast record."""
    table = pd.DataFrame({"time [s]": dt * np.arange(len(v)), "v": v, "w": w, **columns})
    table.to_csv(folder / "sonic.csv", index=False)
    return folder / "sonic.csv"


def write(reader, folder):
    """The file's name gives nothing away, since formats are recognised by content."""
    if reader in ("turbsim", "hawc2"):
        return _box(reader, folder)
    path = folder / f"{reader}.sample"
    if reader == "hawc2-output":
        (np.arange(80, dtype="<i2") % 40).tofile(path.with_suffix(".dat"))
    if reader in lidar_samples.NAMES:
        return lidar_samples.write(reader, path)
    if reader == "netcdf":
        time = pd.date_range("2024-03-04", periods=6, freq="10min")
        speed = (("time", "height"), np.tile([6.0, 7.5], (6, 1)), {"units": "m/s"})
        xr.Dataset({"wind_speed": speed}, {"time": time, "height": [40, 80]}).to_netcdf(path)
    else:
        path.write_text(_deck(folder) if reader == "openfast" else TEXTS[reader])
    return path


def wake_profiles(model=None, seed=0, noise=0.018, points=21):
    """Synthetic: a V27's deficits at three TI and three distances, with a stated error of 0.01."""
    model = model or wf.model("conti", eddy_viscosity={"k1": 0.07, "k2": 0.02})
    ti, x, y = np.array([0.07, 0.1, 0.14]), np.array([3, 4, 5]), np.linspace(-1, 1, points)
    deficit = model.deficit(ct=0.84, ti=ti, x=x, diameter=27, hub_height=32.1).at(y)
    deficit += np.random.default_rng(seed).normal(0, noise, deficit.shape)
    grid = pd.MultiIndex.from_product([[7], ti, x, y.round(6)], names=["speed", "ti", "x_D", "y_D"])
    table = pd.DataFrame({"z_D": 0, "deficit": deficit.ravel().round(4), "error": 0.01}, grid)
    return table.reset_index()


@attrs.frozen
class Anemometer(wf.LoadModel):
    """A power of 1000 W for each m/s at the hub."""

    def series(self, turbine, wind, air_density):
        u, v, _ = wind.at(wind.grid.time, 0, turbine.hub_height)
        return {"power": 1000 * u, "sideways": v}


def steady_wind(turbine, speed, duration=60):
    """Uniform, at one speed or at even steps of a series."""
    series, across = (
        np.ones(2) * speed if np.isscalar(speed) else speed,
        turbine.diameter * np.array([-0.6, 0.6]),
    )
    grid = wf.Grid(
        y=across, z=turbine.hub_height + across, dt=duration / len(series), steps=len(series)
    )
    velocity = np.zeros((3, *grid.shape))
    velocity[0] = series[:, None, None]
    return wf.Box(velocity, grid)
