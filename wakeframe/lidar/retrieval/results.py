"""A campaign's centres and sums as a dataset."""

from typing import Any

import numpy as np
import xarray as xr

from wakeframe.core.errors import muted, warn
from wakeframe.core.parameters import Array
from wakeframe.core.variables import as_stamps
from wakeframe.lidar.filters import REASONS
from wakeframe.lidar.retrieval.campaign import FRAMES, Bin, Campaign
from wakeframe.lidar.retrieval.ensembles import Sums
from wakeframe.lidar.retrieval.scans import Record
from wakeframe.site.conditions import flow_of, gathered, mean_condition
from wakeframe.site.rotor_average import rotor_average

STROUHAL_EDGES = np.geomspace(0.005, 5, 22)
IMPLAUSIBLE = 0.02  # by which a followed wake may be shallower than the fixed one
SUFFIXES = {"fixed": "_fixed", "horizontal": "_horizontal", "meandering": ""}
INFLOW = ("speed", "ti", "shear", "veer", "yaw", "stability")
OPTIONAL = ("sigma_v", "sigma_w", "air_density", "ct")
MEANINGS = {
    "time": ("", "middle of the scan, in UTC"),
    "u_eff": ("m s-1", "mean of u over an equal rotor straight downwind"),
    "power": ("W", "electrical power of an equal turbine straight downwind"),
    "deflection": ("m", "y of the centre that the tracker finds in the mean fixed frame"),
    "removed": ("1", "number of scans removed"),
    "stability": ("1", "stability class, from -3 for very unstable to 3 for very stable"),
}


def results_of(campaign: Campaign) -> xr.Dataset:
    retrieval, cells = campaign.retrieval, campaign.retrieval.cells
    records = sorted(campaign.records, key=lambda record: record.time)
    ordered = sorted(campaign.bins.items(), key=lambda item: item[1].order)
    bins = {label: one for label, one in ordered if len(one.periods) >= campaign.binning.min_count}
    pooled = Bin.empty(retrieval)
    for one in campaign.bins.values():
        pooled.add_sums(one)
    centres, per_scan = np.array([record.centre for record in records]), ("scan", "x")
    gates = {key: count for key, count in campaign.gates.items() if key != "all"}
    variables = {
        "centre_y": (per_scan, centres[:, 0]),
        "centre_z": (per_scan, cells.hub_height + centres[:, 1]),
        "centre_delay": (per_scan, np.array([record.delay for record in records])),
        "reason": (per_scan, np.array([record.reason for record in records]).astype(str)),
        "scan_condition": ("scan", np.array([record.label for record in records], str)),
        "removed": ("filter", [sum(r.removed_by == name for r in records) for name in REASONS]),
        "gates": campaign.gates["all"],
        "gates_removed": ("gate_filter", list(gates.values())),
        **campaign.turbine.sizes,
        **{key: ("x", values) for key, values in _peaks(pooled.sums).items()},
        **campaign.gallery.variables(retrieval, {r: i for i, r in enumerate(records)}),
    }
    coordinates = {
        "time": ("scan", as_stamps(np.array([record.time for record in records]))),
        "x": retrieval.stations,
        "x_D": ("x", retrieval.stations / cells.diameter),
        "y": cells.y,
        "z": cells.z,
        "filter": list(REASONS),
        "gate_filter": list(gates),
    }
    results = xr.Dataset(variables, coordinates)
    if not bins:
        return results
    parts = [
        _of_bin(campaign, one, [r for r in records if r.label == label])
        for label, one in bins.items()
    ]
    results = results.merge(xr.concat(parts, "condition").assign_coords(condition=list(bins)))
    seen = results["deficit_fixed"].notnull() | results["deficit"].notnull()
    rows = seen.any(["condition", "x", "y"]).values
    return results.isel(z=rows) if rows.any() else results


def _peaks(sums: dict[str, list[Sums]]) -> dict[str, Array]:
    """In each frame. A followed wake that is shallower is a failed fit (Reinwardt et al. 2020)."""
    peaks = {frame: np.array([_peak(one) for one in sums[frame]]) for frame in FRAMES}
    if (failed := peaks["meandering"][:, 0] < peaks["fixed"][:, 0] - IMPLAUSIBLE).any():
        warn("A wake came out shallower when followed than in the fixed frame. That peak is NaN.")
    for frame in FRAMES[1:]:
        peaks[frame][failed] = np.nan
    found = {f"max_deficit{SUFFIXES[frame]}": values[:, 0] for frame, values in peaks.items()}
    return found | {"max_deficit_error": peaks["meandering"][:, 1]}


def _peak(sums: Sums) -> tuple[float, float]:
    """Within a diameter of the axis, and its standard error."""
    y, z = sums.cells.in_radii()
    mean = np.where(np.hypot(y[:, None], z / 0.6) <= 2, sums.mean(), np.nan)  # clear of the ground
    if np.isnan(mean).all():
        return np.nan, np.nan
    index = np.nanargmax(mean)
    return mean.flat[index], sums.error().flat[index]


def _of_bin(campaign: Campaign, one: Bin, records: list[Record]) -> xr.Dataset:
    cells, turbine = campaign.retrieval.cells, campaign.turbine
    wind = mean_condition([period.condition for period in one.periods], list(one.periods.values()))
    ambient = flow_of(turbine, [wind], ct=0.0).ambient_speed(cells.z)
    fields: dict[str, Array] = {}
    for frame, suffix in SUFFIXES.items():
        fields[f"deficit{suffix}"] = np.array([sums.mean() for sums in one.sums[frame]])
        fields[f"deficit{suffix}_error"] = np.array([sums.error() for sums in one.sums[frame]])
    for frame, name in (("fixed", "u_std"), ("meandering", "u_std_meandering")):
        filtered, within = np.array([sums.variances() for sums in one.sums[frame]]).swapaxes(0, 1)
        for index, station in enumerate(campaign.retrieval.stations):
            if np.isfinite(within[index]).any():
                mean = fields[f"deficit{SUFFIXES[frame]}"][index]
                within[index] -= campaign.retrieval.gradient_variance(mean, station, ambient)
        fields[name] = ambient * np.sqrt(filtered)
        fields[f"{name}_unfiltered"] = ambient * np.sqrt(filtered + np.maximum(within, 0))
    best = np.fmax(fields["u_std_meandering"], fields["u_std_meandering_unfiltered"])
    fields["u_std_added"] = np.sqrt(np.maximum(best**2 - (wind.ti * wind.speed) ** 2, 0))
    fields["u"] = ambient * (1 - fields["deficit_fixed"])
    with muted():  # a line covers no rotor, and gives NaN
        wind_field = xr.DataArray(fields["u"], {"y": cells.y, "z": cells.z}, ("x", "y", "z"))
        rotor = rotor_average(turbine, wind_field, air_density=wind.air_density)
    centres = np.ma.masked_invalid([record.centre for record in records])
    spread = centres.std(axis=0).filled(np.nan)
    along_x = {
        "scans": centres[:, 0].count(axis=0),
        "deflection": campaign.retrieval.centres(fields["deficit_fixed"])[0][0],
        "u_eff": rotor.speed,
        "power": rotor.power,
        **{f"centre_{axis}_std": spread[i] for i, axis in enumerate("yz")},
        **{f"condition_{key}": values for key, values in _peaks(one.sums).items()},
    }
    found: dict[str, Any] = {key: (("x", "y", "z"), values) for key, values in fields.items()}
    found |= {key: ("x", values) for key, values in along_x.items()}
    found |= {key: gathered([wind], key)[0] for key in INFLOW + OPTIONAL}
    for axis, spectra in zip("yz", _spectra(records, cells.diameter), strict=True):
        found[f"centre_{axis}_spectrum"] = (("x", "strouhal"), spectra)
    middles = np.sqrt(STROUHAL_EDGES[1:] * STROUHAL_EDGES[:-1])
    return xr.Dataset(found | {"periods": len(one.periods)}, {"strouhal": middles})


def _spectra(records: list[Record], diameter: float) -> Array:
    """On (2, x, Strouhal number): each period's over its own variance, and then their mean."""
    by_period: dict[Any, list[Record]] = {}
    for record in records:
        by_period.setdefault(record.period, []).append(record)
    totals, counts = np.zeros((2, *records[0].centre.shape, len(STROUHAL_EDGES) - 1))
    for period, own in by_period.items():
        time, centres = np.array([r.time for r in own]), np.array([r.centre for r in own])
        time = (time - time[0]) * period.condition.speed / diameter
        for index in np.ndindex(centres.shape[1:]):
            valid = np.isfinite(path := centres[(slice(None), *index)])
            when, path = time[valid], path[valid]
            if len(path) < 12 or not np.ptp(path) or not (step := np.median(np.diff(when))):
                continue
            even = np.interp(np.arange(when[0], when[-1], step), when, path)
            power = 2 * step * np.abs(np.fft.rfft(even)) ** 2 / (len(even) * even.var())
            strouhal = np.fft.rfftfreq(len(even), step)
            totals[index] += np.histogram(strouhal, STROUHAL_EDGES, weights=power)[0]
            counts[index] += np.histogram(strouhal, STROUHAL_EDGES)[0]
    return totals / np.where(counts > 0, counts, np.nan)
