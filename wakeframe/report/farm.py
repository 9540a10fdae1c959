"""The report of the `farm` study."""

from collections.abc import Iterator
from typing import Any

import attrs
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
MOST_NAMED = 30  # turbines
MOST_SUMMARY_CONDITIONS = 100
LEAST_YEAR = 12  # fewer conditions than this stand for no year


def _means(results: xr.Dataset) -> xr.Dataset:
    names = [
        k
        for k in ("power", "turbine_speed", "turbine_ti", "turbine_ct", "turbine_yaw")
        if k in results
    ]
    return results[names].mean({"seed", "time"} & set(results.dims))


def _rotor_speeds(results: xr.Dataset) -> xr.DataArray:
    weights = results["probability"]
    return _means(results)["turbine_speed"].weighted(weights).mean("condition")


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
        "speed": ("Mean speed at the rotors, m/s", ".2f"),
    }
    if energy.isnull().any():
        table["speed"] = _rotor_speeds(results).mean("turbine")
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
    yield _power(results, shown)
    if "power_before" in results:
        yield Chapter("Yaw", "", [_yaws(shown)])
    maps = [_map(shown, name) for name in results["map"].values[:4]] if "map" in results else []
    if flow := maps + ([_film(results)] if "film_speed" in results else []):
        yield Chapter("Flow", "", [*flow])
    if "effective_ti" in results:
        text = (
            "A model's values come from its added turbulence and its meandering. Frandsen's method "
            "is that of IEC 61400-1, and needs only the layout and the thrust."
        )
        yield Chapter("Turbulence", text, [_effective(results)])
    if "time" in results.dims and results["power_free"].notnull().all():
        yield Chapter("In time", "", [_series(results)])
    if "loads" in results:
        yield Chapter("Loads", "", [_loads(results)])


def _power(results: xr.Dataset, shown: xr.Dataset) -> Chapter:
    counts = shown.sizes["model"], results.sizes["model"]
    text = "The plans show {} of the {} models. ".format(*counts) * (counts[0] < counts[1])
    names = shown["turbine"].values
    if not results["power_free"].notnull().all():
        speeds, caption = _rotor_speeds(shown), "Each rotor's mean wind, below that of the best."
        lack = 100 * (1 - speeds / speeds.max("turbine").clip(1e-9))
        plan = _on_layout(shown, lack, names, "Loss of speed, %", "YlOrRd", caption)
        text += "Power needs every turbine's power curve."
        return Chapter("Speed", text, [*_winds(results), *headline(results), plan])
    caption = "What wakes and yaw cost each turbine."
    pictures = [_on_layout(shown, 100 * shown["turbine_loss"], names, "Loss, %", "YlOrRd", caption)]
    if is_rose := len(np.unique(results["direction"])) >= LEAST_YEAR:
        pictures.append(_by_direction(results))
    if "row" in results or not is_rose:
        pictures.append(_rows(results) if "row" in results else _downwind(results))
    return Chapter("Power", text.strip(), [*_winds(results), *headline(results), *pictures])


def _winds(results: xr.Dataset) -> list[Table]:
    """Unless there are many."""
    columns = {
        "speed": ("Speed, m/s", ".2f"),
        "ti": ("TI", ".3f"),
        "direction": ("Direction, °", ".1f"),
        "direction_spread": ("Spread, °", ".1f"),
        "shear": ("Shear", ".2f"),
        "probability": ("Share", ".1%"),
    }
    if results.sizes["condition"] >= LEAST_YEAR:
        return []
    return [table_of("The wind", "Condition", results[list(columns)].to_dataframe(), columns)]


def _yaws(results: xr.Dataset) -> Picture:
    name = _drawn_condition(results)
    yaws = results["turbine_yaw"].sel(condition=name)
    labels = np.where(yaws.values.round(), np.char.mod("%+.0f°", yaws.values), "")
    caption = f"{name}: the best yaws, positive anticlockwise."
    return _on_layout(results, yaws, labels, "Yaw, degrees", "coolwarm", caption)


def _loads(results: xr.Dataset) -> Table:
    loads = results["loads"].sel(statistic="del").mean(["condition", "seed"]) / 1000
    table = loads.to_series().unstack("channel").reset_index("loaded")
    channels = [name for name in results["channel"].values if name not in NO_LOADS]
    columns = {"loaded": ("Turbine", "")} | {name: (name, ".1f") for name in channels}
    title = "Mean equivalent loads at 1 Hz, in kN and kN m"
    return attrs.evolve(table_of(title, "Model", table, columns), text_columns=2)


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
    results: xr.Dataset,
    values: xr.DataArray,
    notes: np.ndarray,
    label: str,
    colours: str,
    caption: str,
) -> Picture:
    """The values are on (model, turbine). In a small farm each turbine bears its note."""
    east, north = _from_corner(results)
    running, is_small = results["running"].values.astype(bool), len(east) <= MOST_NAMED
    margin = max(
        (0.06 + 0.04 * is_small) * max(east.max(), north.max()),
        results["diameter"].values.max() / 1000,
    )
    figure, axes = _plan(results, (north.max() + 2 * margin) / (east.max() + 2 * margin))
    top = max(np.nan_to_num(np.abs(values.values)).max(), 1e-6)
    style = {
        "cmap": colours,
        "vmin": -top * (colours == "coolwarm"),
        "vmax": top,
        "edgecolors": "grey",
        "linewidths": 0.4,
    }
    size = np.clip(5000 / len(east), 6, 70)
    for axis, own, texts in zip(
        axes, values.values, np.broadcast_to(notes, values.shape), strict=True
    ):
        dots = axis.scatter(
            east[running], north[running], size, own[running], plotnonfinite=True, **style
        )
        axis.scatter(east[~running], north[~running], size / 2, "grey", marker="x")
        for x, y, text in zip(east, north, texts, strict=True) if is_small else ():
            axis.annotate(
                short(text, 10), (x, y), (0, 6), textcoords="offset points", ha="center", size=7
            )
        axis.set(
            xlim=(-margin, east.max() + margin),
            ylim=(-margin, north.max() + margin),
            aspect="equal",
        )
    colour_bar(figure, dots, label)
    return picture(figure, caption + " Crosses mark stopped turbines." * (not running.all()))


def _field(results: xr.Dataset, prefix: str, planes: np.ndarray) -> tuple[Figure, list[Any]]:
    east, north = _from_corner(results, prefix)
    figure, axes = _plan(results, np.ptp(north) / np.ptp(east))
    low, high = np.percentile(results[f"{prefix}speed"], [0.3, 99.9])
    style = {"cmap": "YlGnBu_r", "vmin": low, "vmax": max(high, low + 0.1), "origin": "lower"}
    images = [
        a.imshow(p, extent=(*east[[0, -1]], *north[[0, -1]]), **style)
        for a, p in zip(axes, planes, strict=True)
    ]
    for axis in axes:
        axis.plot(*_from_corner(results), ".", color="black", markersize=2)
    colour_bar(figure, images[0], "Speed, m/s")
    return figure, images


def _map(results: xr.Dataset, name: str) -> Picture:
    own = results.sel(map=name, condition=name)
    figure, _ = _field(own, "map_", own["map_speed"].values)
    spread = ", without the spread of directions" * bool(own["direction_spread"])
    return picture(figure, f"{name}: the mean speed at hub height{spread}.")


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
            axis.plot(own["position"], values, marker=".", **line_style(index))
        axis.plot(own["position"], own["row_measured"][column], **MEASURED)
        axis.locator_params("x", integer=True)
    legend(
        figure, results["model"].values.tolist(), measured=bool(own["row_measured"].notnull().any())
    )
    return picture(figure, "Power along the rows.")


def _by_direction(results: xr.Dataset) -> Picture:
    """A long series is gathered into sectors of 5°."""
    direction = results["direction"].values % 360
    if len(np.unique(direction)) > 360:
        direction = 5 * np.rint(direction / 5) % 360
    centres, member = np.unique(direction, return_inverse=True)
    power, free = (
        (one.sum("turbine") * results["probability"]).values
        for one in (_means(results)["power"], results["power_free"])
    )
    free = np.bincount(member, free)
    figure, axes = panels(["Wake loss, %"], [""], "Wind direction, degrees", width=WIDTH)
    for index, own in enumerate(power):
        loss = 1 - np.bincount(member, own) / np.where(free > 0, free, np.nan)
        axes[0, 0].plot(centres, 100 * loss, marker="." * (len(centres) < 72), **line_style(index))
    if np.ptp(centres) > 180:
        axes[0, 0].set(xlim=(0, 360), xticks=np.arange(0, 361, 45))
    legend(figure, results["model"].values.tolist())
    return picture(figure, "The share of the farm's energy that is lost in each direction.")


def _as_dots(names: list[str]) -> dict[str, dict[str, Any]]:
    """Styles for lines without a line. Neighbours differ in shape, so equal values both show."""
    return {
        name: line_style(index) | {"linestyle": "none", "marker": "ox+"[index % 3], "markersize": 4}
        for index, name in enumerate(names)
    }


def _downwind(results: xr.Dataset) -> Picture:
    name = _drawn_condition(results)
    angle, (east, north) = (
        np.radians(results["direction"].sel(condition=name).item()),
        _from_corner(results),
    )
    x = -east * np.sin(angle) - north * np.cos(angle)
    figure, axes = panels(["Power, kW"], [""], "Distance downwind, km")
    styles = _as_dots(results["model"].values.tolist())
    powers = _means(results)["power"].sel(condition=name).values
    for values, style in zip(powers, styles.values(), strict=True):
        axes[0, 0].plot(x - x.min(), values / 1000, **style)
    axes[0, 0].set_ylim(0, 1.08 * max(powers.max() / 1000, 1))
    legend(figure, [], others=styles)
    return picture(figure, f"{name}: each turbine's power.")


def _effective(results: xr.Dataset) -> Picture:
    """The worst turbine at each speed, or each turbine if there is one speed."""
    names = [*results["model"].values.tolist(), "Frandsen's method"]
    tables = [*results["effective_ti"].values, results["effective_ti_frandsen"].values]
    if results.sizes["speed_bin"] > 1:
        figure, axes = panels(["Effective TI"], [""], "Wind speed, m/s")
        for index, values in enumerate(tables):
            axes[0, 0].plot(results["speed_bin"], values.max(1), marker=".", **line_style(index))
        legend(figure, names)
        return picture(figure, "The worst turbine's effective turbulence, over the ambient speed.")
    figure, axes = panels(["Effective TI"], [""], "Turbine", width=WIDTH)
    styles, places = _as_dots(names), np.arange(results.sizes["turbine"])
    for values, style in zip(tables, styles.values(), strict=False):
        axes[0, 0].plot(places, values[0], **style)
    named = places[:: len(places) // 13 + 1]
    axes[0, 0].set_xticks(named, [short(name, 8) for name in results["turbine"].values[named]])
    legend(figure, [], others=styles)
    return picture(figure, "Each turbine's effective turbulence, over the ambient speed.")


def _series(results: xr.Dataset) -> Picture:
    own = results.isel(
        condition=0, seed=0, time=slice(None, None, results.sizes["time"] // 1500 + 1)
    )
    worst = int(own["turbine_loss"].fillna(0).mean("model").values.argmax())
    labels = ["Farm, MW", f"Turbine {short(own['turbine'].values[worst], 10)}, kW"]
    yaws = own["turbine_yaw"].values[0]
    steered = int(np.ptp(yaws, axis=1).argmax())
    causes = {
        "Wind, m/s": own["wind_speed"].values,
        "Direction, °": np.unwrap(own["wind_direction"].values, period=360),
        f"Yaw of {short(own['turbine'].values[steered], 6)}, °": yaws[steered],
    }
    changing = {label: values for label, values in causes.items() if np.ptp(values) > 1e-6}
    figure, axes = panels([*labels, *changing], [""], "Time, s", 1.3, WIDTH, sharex=True)
    for axis, values in zip(axes[2:, 0], changing.values(), strict=True):
        axis.plot(own["time"], values, color="black")
    for index, power in enumerate(own["power"].values):
        axes[0, 0].plot(own["time"], power.sum(axis=0) / 1e6, **line_style(index))
        axes[1, 0].plot(own["time"], power[worst] / 1e3, **line_style(index))
    legend(figure, results["model"].values.tolist())
    return picture(
        figure,
        f"{own['condition'].item()}, seed {own['seed'].item()}: the farm and its worst turbine.",
    )


REPORT = Report(summary, headline, chapters)
