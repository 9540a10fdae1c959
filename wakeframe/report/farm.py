"""The report of the `farm` study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from wakeframe.report.content import Chapter, Picture, Report, Table, table_of
from wakeframe.report.drawing import (
    MEASURED,
    WIDTH,
    colour_bar,
    evenly,
    film,
    legend,
    line_style,
    panels,
    picture,
    short,
)

NO_LOADS = ("power", "rotor_speed", "pitch")
MOST_PANELS = 3
MOST_SUMMARY_CONDITIONS = 100
LEAST_YEAR = 12  # fewer conditions than this stand for no year


def _means(results: xr.Dataset) -> xr.Dataset:
    names = [
        k
        for k in ("power", "turbine_speed", "turbine_ti", "turbine_ct", "turbine_yaw")
        if k in results
    ]
    return results[names].mean({"seed", "time"} & set(results.dims))


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each model and turbine, and for each condition unless there are many."""
    table = results[["east", "north", "annual_energy", "turbine_loss"]]
    if results.sizes["condition"] <= MOST_SUMMARY_CONDITIONS:
        return (
            _means(results)
            .merge(table)
            .to_dataframe(["model", "condition", "turbine"])
            .reset_index()
        )
    return table.to_dataframe(["model", "turbine"]).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    energy = results["annual_energy"].sum("turbine", skipna=False)
    table = pd.DataFrame(
        {"power": energy / 8760e6, "loss": results["wake_loss"]}, results["model"].values
    )
    columns = {
        "power": ("Mean power, MW", ".3f"),
        "energy": ("Annual energy, GWh", ".2f"),
        "loss": ("Wake loss", ".2%"),
    }
    if results.sizes["condition"] >= LEAST_YEAR:
        table["energy"] = energy / 1e9
    if "power_before" in results:
        table["gain"] = (
            energy / (8760 * results["power_before"].sum("turbine").dot(results["probability"])) - 1
        )
    for index, row in enumerate(results["row"].values[:4] if "row" in results else ()):
        table[str(index)], columns[str(index)] = (
            results["row_rmse"][:, index],
            (f"RMSE, {row}", ".3f"),
        )
    turbines, conditions = results.sizes["turbine"], results.sizes["condition"]
    title = f"{turbines} turbine{'s' * (turbines > 1)}" + f" in {conditions} conditions" * (
        conditions > 1
    )
    return [table_of(title, "Model", table, columns | {"gain": ("Gain from yaw", ".2%")})]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    shown = results.isel(model=evenly(results.sizes["model"], MOST_PANELS))
    caption = "What wakes and yaw cost each turbine."
    losses = _on_layout(shown, 100 * shown["turbine_loss"], "Loss, %", "YlOrRd", caption)
    along = _rows(results) if "row" in results else _downwind(results)
    yield Chapter("Power", "", [*headline(results), losses, along])
    if "power_before" in results:
        name = _drawn_condition(results)
        yaws, caption = shown["turbine_yaw"].sel(condition=name), f"The best yaws for {name}."
        yield Chapter("Yaw", "", [_on_layout(shown, yaws, "Yaw, degrees", "coolwarm", caption)])
    maps = [_map(shown, name) for name in results["map"].values[:4]] if "map" in results else []
    if flow := maps + ([_film(results)] if "film_speed" in results else []):
        yield Chapter("Flow", "", [*flow])
    if "effective_ti" in results:
        yield Chapter("Turbulence", "", [_effective(results)])
    if "time" in results.dims:
        yield Chapter("In time", "", [_series(results)])
    if "loads" in results:
        yield Chapter("Loads", "", [_loads(results)])


def _loads(results: xr.Dataset) -> Table:
    loads = results["loads"].sel(statistic="del").mean(["condition", "seed"]) / 1000
    table = loads.to_series().unstack("channel").reset_index("loaded")
    channels = [name for name in results["channel"].values if name not in NO_LOADS]
    columns = {"loaded": ("Turbine", "")} | {name: (name, ".1f") for name in channels}
    return table_of("Mean equivalent loads at 1 Hz, in kN and kN m", "Model", table, columns)


def _drawn_condition(results: xr.Dataset) -> str:
    return str(results["map" if "map" in results else "condition"].values[0])


def _from_corner(results: xr.Dataset, prefix: str = "") -> tuple[np.ndarray, np.ndarray]:
    """East and north in km."""
    east, north = (
        (results[prefix + key].values - results[key].values.min()) / 1000
        for key in ("east", "north")
    )
    return east, north


def _plan(results: xr.Dataset, ratio: float) -> tuple[Figure, Any]:
    models = results["model"].values
    width = min(WIDTH, 1.5 + 5.5 * len(models))
    height = float(np.clip((width - 1) / len(models) * ratio, 1.2, 4.5))
    figure, axes = panels(["North, km"], models, "East, km", height, width, sharey=True)
    return figure, axes[0]


def _on_layout(
    results: xr.Dataset, values: xr.DataArray, label: str, colours: str, caption: str
) -> Picture:
    east, north = _from_corner(results)
    margin = max(0.06 * max(east.max(), north.max()), results["diameter"].values.max() / 1000)
    figure, axes = _plan(results, (north.max() + 2 * margin) / (east.max() + 2 * margin))
    top = max(np.nan_to_num(np.abs(values.values)).max(), 1e-6)
    style = {
        "cmap": colours,
        "vmin": -top * (colours == "coolwarm"),
        "vmax": top,
        "edgecolors": "grey",
        "linewidths": 0.4,
    }
    for axis, own in zip(axes, values.values, strict=True):
        dots = axis.scatter(
            east, north, np.clip(5000 / len(east), 6, 70), own, plotnonfinite=True, **style
        )
        axis.set(
            xlim=(-margin, east.max() + margin),
            ylim=(-margin, north.max() + margin),
            aspect="equal",
        )
    colour_bar(figure, dots, label)
    return picture(figure, caption)


def _field(results: xr.Dataset, prefix: str, planes: np.ndarray) -> tuple[Figure, list[Any]]:
    east, north = _from_corner(results, prefix)
    figure, axes = _plan(results, np.ptp(north) / np.ptp(east))
    low, high = np.percentile(results[f"{prefix}speed"], [0.3, 99.9])
    style = {"cmap": "YlGnBu_r", "vmin": low, "vmax": max(high, low + 0.1), "origin": "lower"}
    images = [
        a.imshow(p, extent=(*east[[0, -1]], *north[[0, -1]]), **style)
        for a, p in zip(axes, planes, strict=True)
    ]
    colour_bar(figure, images[0], "Speed, m/s")
    return figure, images


def _map(results: xr.Dataset, name: str) -> Picture:
    figure, images = _field(
        results.sel(map=name), "map_", results["map_speed"].sel(map=name).values
    )
    for image in images:
        image.axes.plot(*_from_corner(results), ".", color="black", markersize=2)
    return picture(figure, f"{name}: the mean speed at hub height, for the central direction.")


def _film(results: xr.Dataset) -> Picture:
    frames = results["film_speed"].values
    figure, (image,) = _field(results.isel(model=[0]), "film_", frames[:1])
    if "film_time" in results.dims:
        shown = f"the first {results['film_time'].values[-1]:.0f} s"
    else:
        shown = "the wind from all round"
    return film(figure, {image: frames}, f"{results.attrs['filmed']}: {shown}, at hub height.")


def _rows(results: xr.Dataset) -> Picture:
    own = results.isel(row=evenly(results.sizes["row"], MOST_PANELS))
    figure, axes = panels(
        ["Power over the first's"], own["row"].values, "Turbine in the row", sharey=True
    )
    for column, axis in enumerate(axes[0]):
        for index, values in enumerate(own["row_power"].values[:, column]):
            axis.plot(own["position"], values, **line_style(index))
        axis.plot(own["position"], own["row_measured"][column], **MEASURED)
        axis.locator_params("x", integer=True)
    legend(
        figure, results["model"].values.tolist(), measured=bool(own["row_measured"].notnull().any())
    )
    return picture(figure, "Power along the rows.")


def _downwind(results: xr.Dataset) -> Picture:
    name = _drawn_condition(results)
    angle, (east, north) = (
        np.radians(results["direction"].sel(condition=name).item()),
        _from_corner(results),
    )
    x = -east * np.sin(angle) - north * np.cos(angle)
    figure, axes = panels(["Power, kW"], [""], "Distance downwind, km")
    for index, values in enumerate(_means(results)["power"].sel(condition=name).values):
        axes[0, 0].plot(x - x.min(), values / 1000, ".", color=line_style(index)["color"])
    legend(figure, results["model"].values.tolist())
    return picture(figure, f"{name}: each turbine's power.")


def _effective(results: xr.Dataset) -> Picture:
    """The worst turbine at each speed, or each turbine if there is one speed."""
    is_single = results.sizes["speed_bin"] == 1
    figure, axes = panels(
        ["Effective TI"], [""], "Turbine, in the layout's order" if is_single else "Wind speed, m/s"
    )
    for index, values in enumerate(
        [*results["effective_ti"].values, results["effective_ti_frandsen"].values]
    ):
        x, y = (
            (1 + np.arange(values.shape[1]), values[0])
            if is_single
            else (results["speed_bin"], values.max(axis=1))
        )
        axes[0, 0].plot(x, y, marker=".", **line_style(index))
    legend(figure, [*results["model"].values, "Frandsen's method"])
    return picture(
        figure,
        "Effective turbulence intensity"
        + " of the worst turbine" * (not is_single)
        + ", over the ambient speed.",
    )


def _series(results: xr.Dataset) -> Picture:
    own = results.isel(
        condition=0, seed=0, time=slice(None, None, results.sizes["time"] // 1500 + 1)
    )
    worst = int(own["turbine_loss"].fillna(0).mean("model").values.argmax())
    labels = ["Farm, MW", f"Turbine {short(own['turbine'].values[worst], 10)}, kW"]
    figure, axes = panels(labels, [""], "Time, s", 1.6, WIDTH, sharex=True)
    for index, power in enumerate(own["power"].values):
        axes[0, 0].plot(own["time"], power.sum(axis=0) / 1e6, **line_style(index))
        axes[1, 0].plot(own["time"], power[worst] / 1e3, **line_style(index))
    legend(figure, results["model"].values.tolist())
    return picture(
        figure,
        f"{own['condition'].item()}, seed {own['seed'].item()}: the farm and its worst turbine.",
    )


REPORT = Report(summary, headline, chapters)
