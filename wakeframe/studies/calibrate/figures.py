"""Figures of a calibration."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from wakeframe.core.content import Picture
from wakeframe.report.drawing import COLOURS, MEASURED, WIDTH, legend, panels, picture
from wakeframe.report.measured_figures import LABELS
from wakeframe.report.measurements import FRAMES, error_bars
from wakeframe.report.panel import Panel
from wakeframe.report.selection import evenly
from wakeframe.report.words import short

MOST_DISTANCES = 4
SHARES = [0.95, 0.66, 0.3]  # of the draws, within the contours
MARKERS = "s^vDP"
FITS = {
    "calibrated": {"color": COLOURS[0], "linewidth": 1},
    "before": {"color": COLOURS[1], "linewidth": 1, "linestyle": "--"},
}
BANDS = {  # variable: label, opacity
    "predictive_band": ("95 % of new measurements", 0.15),
    "band": ("95 % from the parameters", 0.4),
}


def _label(name: str) -> str:
    return short(name.rpartition(".")[2], 18)


def corner(results: xr.Dataset, names: list[str]) -> Picture:
    """As Fig. 7 of Conti et al. (2021)."""
    from scipy.ndimage import gaussian_filter

    count = len(names)
    size = min(WIDTH, 1.5 + 2.2 * count)
    figure = Figure(figsize=(size, 0.85 * size))
    margins = {
        "left": 0.9 / size,
        "bottom": 0.7 / size,
        "right": 0.98,
        "top": 0.98,
        "wspace": 0.12,
        "hspace": 0.12,
    }
    axes = figure.add_gridspec(count, count, **margins).subplots(
        squeeze=False, sharex="col", subplot_kw={"axes_class": Panel}
    )
    draws = [results[name].values.ravel() for name in names]
    marks = results["published"].sel(parameter=names).values
    for (row, column), axis in np.ndenumerate(axes):
        axis.set_visible(column <= row)
        axis.locator_params(nbins=3)
        axis.set_xlabel(_label(names[column]) if row == count - 1 else "")
        if column == row:
            axis.hist(draws[row], 30, color=COLOURS[0], histtype="stepfilled")
            axis.set_yticks([])
            for index, value in enumerate(marks[:, row]):
                axis.plot(
                    value, 0, MARKERS[index], color=COLOURS[1 + index], clip_on=False, zorder=5
                )
        elif column < row:
            density, across, up = np.histogram2d(draws[column], draws[row], 32)
            ranked = np.sort(density := gaussian_filter(density, 1), axis=None)[::-1]
            levels = np.unique(
                [*ranked[np.searchsorted(ranked.cumsum() / ranked.sum(), SHARES)], 1.01 * ranked[0]]
            )
            axis.contourf(
                (across[1:] + across[:-1]) / 2,
                (up[1:] + up[:-1]) / 2,
                density.T,
                levels,
                cmap="Blues",
                vmin=-ranked[0] / 2,
            )
            for index, (label, place) in enumerate(
                zip(results["calibration"].values, marks, strict=True)
            ):
                axis.plot(
                    place[column], place[row], MARKERS[index], color=COLOURS[1 + index], label=label
                )
            axis.set_ylabel(_label(names[row]) if column == 0 else "")
            axis.tick_params(labelleft=column == 0)
            axis.use_sticky_edges = False
    if count > 1 and np.isfinite(marks).any():
        beside = axes[0, 1].get_position()
        handles = axes[1, 0].get_legend_handles_labels()
        figure.legend(*handles, loc="upper left", bbox_to_anchor=beside, title="Published")
    return picture(
        figure,
        "Contours hold 30, 66 and 95 % of the draws. Markers are the published presets, whose "
        "formulas around a constant of the same name may differ.",
    )


def traces(results: xr.Dataset, names: list[str]) -> Picture:
    own = results.isel(chain=slice(8), draw=slice(None, None, results.sizes["draw"] // 400 + 1))
    figure, axes = panels(list(map(_label, names)), [""], "Draw", 1.0, WIDTH, sharex=True)
    for axis, name in zip(axes[:, 0], names, strict=True):
        axis.yaxis.set_label_coords(-0.075, 0.5)
        for colour, chain in zip(COLOURS, own[name].values, strict=False):
            axis.plot(own["draw"], chain, color=colour, linewidth=0.4, alpha=0.7)
    return picture(figure, "The chains. They should overlap, without trends or flat stretches.")


def profiles(results: xr.Dataset, name: str) -> Picture:
    own = results.isel(point=(results["point_observation"] == name).values)
    about, diameter = results.sel(observation=name), results["diameter"].item()
    distances = np.unique(own["point_x_D"].round(2))
    is_downwind = len(distances) > own.sizes["point"] / 2
    shown = distances[:1] if is_downwind else distances[evenly(len(distances), MOST_DISTANCES)]
    titles = [short(name, 30) + f", {x:g} D" * (not is_downwind) for x in shown]
    label = LABELS.get(about["observation_quantity"].item(), "Max. deficit")
    figure, axes = panels([label], titles, "x / D" if is_downwind else "y / D", 2.0, sharey=True)
    for axis, x in zip(axes[0], shown, strict=True):
        here, along = own.sortby("point_x_D"), "point_x_D"
        if not is_downwind:
            here, along = own.isel(point=(own["point_x_D"].round(2) == x).values), "point_y"
            away = np.abs(here["point_z"].values - results["hub_height"].item())
            here = here.isel(point=away <= away.min() + 0.02 * diameter).sortby(along)
        place = here[along].values / (1 if is_downwind else diameter)
        for band, (_, alpha) in BANDS.items():
            axis.fill_between(
                place, here[band][0], here[band][-1], color=COLOURS[0], alpha=alpha, linewidth=0
            )
        axis.plot(place, here["predicted"], **FITS["calibrated"])
        axis.plot(place, here["predicted_before"], **FITS["before"])
        axis.errorbar(
            place,
            here["observed"],
            error_bars(here["observed_error"].to_series()),
            **MEASURED | {"markersize": 2.5, "elinewidth": 0.6},
        )
    bands = {
        k: {"color": COLOURS[0], "alpha": alpha, "linewidth": 7} for k, alpha in BANDS.values()
    }
    legend(figure, [], measured=True, others=FITS | bands)
    frame = FRAMES[about["observation_frame"].item()]
    return picture(figure, f"{name}: in the {frame}, nearest to hub height.")
