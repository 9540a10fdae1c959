"""The report of the `loads` study."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.interfaces.load_model import CHANNELS
from wakeframe.report.sheet import picture
from wakeframe.report.tables import WIND_COLUMNS, table_of
from wakeframe.studies.loads import figures
from wakeframe.studies.loads.figures import SCALES, WORDS, name_of, scaled

# Those of the paper's Tables 2 and 3.
SHOWN = [
    ("power", "mean"),
    ("blade_flap", "del"),
    ("tower_fore_aft", "del"),
    ("blade_flap", "max"),
    ("tower_fore_aft", "max"),
]
INDICATORS = {
    "compared": ("Periods", ".0f"),
    "bias": ("Bias", ".3f"),
    "uncertainty": ("Uncertainty", ".3f"),
    "r2": ("R²", ".3f"),
}
MOST_PANELS = 4


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each period, channel and statistic."""
    names = ["wake", "speed", "ti", "shear", *["offset"] * ("offset" in results), "unit"]
    table = results[[*names, "measured", "predicted"]]
    return table.to_dataframe(["period", "channel", "statistic"]).reset_index()


def _pairs(results: xr.Dataset, name: str) -> list[tuple[str, str]]:
    """The channels and statistics to show, of those for which a variable has values."""
    has = results[name].notnull().any([d for d in results[name].dims if d == "period"]).to_series()
    added = [channel for channel in results["channel"].values if channel not in CHANNELS]
    others = [(channel, statistic) for channel in added for statistic in ("mean", "del")]
    found = [pair for pair in (*SHOWN, *others) if has.get(pair, False)]
    return found or [pair for pair in has[has].index if pair[1] == "mean"]


def headline(results: xr.Dataset) -> list[Table]:
    if not (pairs := _pairs(results, "bias")):
        return [_periods(results)]
    rows = []
    for pair in pairs:
        own = results.sel(channel=pair[0], statistic=pair[1])
        rows.append({"wake": "all", "name": name_of(pair)} | {k: own[k].item() for k in INDICATORS})
        for wake in own["wake_class"].values if own.sizes["wake_class"] > 1 else ():
            found = {k: own[f"{k}_by_wake"].sel(wake_class=wake).item() for k in INDICATORS}
            rows.append({"wake": wake, "name": name_of(pair)} | found)
    columns = {"wake": ("Wake class", "")} | INDICATORS
    table = pd.DataFrame(rows).set_index("name")
    return [table_of("Predicted against measured", "Load", table, columns)]


def _periods(results: xr.Dataset) -> Table:
    table = results[["wake", "speed", "ti", "shear"]].to_dataframe()
    columns = {"wake": ("Wake", "")} | WIND_COLUMNS
    for pair in _pairs(results, "predicted")[:3]:
        label, table[str(pair)] = scaled(results, pair, "predicted")
        columns[str(pair)] = (label, ".1f")
    table["spikes"] = results["spikes"].sum("channel").where(results["spikes"].any())
    return table_of("Each period", "Period", table, columns | {"spikes": ("Spikes", ".0f")})


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    compared, predicted = (_pairs(results, name)[:MOST_PANELS] for name in ("bias", "predicted"))
    if compared:
        text = "Bias is predicted over measured, the uncertainty is the scatter of that ratio, and "
        text += "R² is the squared correlation (Conti et al. 2020, section 4.4)."
        caption = "One point for each period, by wake class."
        scatter = picture("against_measured", caption, figures.scatter, results, compared)
        caption = "Bias in bins of 2 m/s, with the uncertainty as bars."
        bias = picture("bias_by_speed", caption, figures.by_speed, results, compared)
        yield Chapter("Against the measurements", text, [*headline(results), scatter, bias])
    by_offset = "offset" in results and results["offset"].to_series().nunique() > 1
    caption = "Predictions, with the seeds combined."
    caption += " A positive offset puts the wake to the left." * by_offset
    curves = picture("predictions", caption, figures.predictions, results, predicted[:3], by_offset)
    yield Chapter(
        "Predictions",
        "DEL is the damage-equivalent load: a range at 1 Hz, from rainflow counting in which "
        f"{results.attrs['residue_rule']}. The built-in load model is for screening, and is no "
        "certified aeroelastic code.",
        [curves if predicted else None, _periods(results)],
    )
    if predicted and results["response"].notnull().any():
        caption = "A plane through the predictions: the change over each input's whole range. "
        caption += "Inputs that vary together can trade their effects, unless the periods are many."
        surface = picture("response", caption, figures.response, results, predicted[:3])
        yield Chapter("Lifetime and sensitivity", "", [_lifetime(results), surface])
    elif predicted:
        yield Chapter("Lifetime", "", [_lifetime(results)])


def _lifetime(results: xr.Dataset) -> Table:
    columns = {
        "lifetime_statistic": ("Statistic", ""),
        "unit": ("Unit", ""),
        "wohler": ("Wöhler exponent", "g"),
        "lifetime_measured": ("Measured", ".1f"),
        "lifetime_predicted": ("Predicted", ".1f"),
        "lifetime_share": ("Speeds covered", ".0%"),
    }
    table = results[list(columns)].to_dataframe(["channel", "lifetime_statistic"]).reset_index(1)
    table = table[(table["lifetime_statistic"] == "mean") == (table.index == "power")]
    table = table[table["unit"].isin([*SCALES, ""])]
    shown = [SCALES.get(unit, (unit, 1)) for unit in table["unit"]]
    for name in ("lifetime_measured", "lifetime_predicted"):
        table[name] /= [scale for _, scale in shown]
    table["unit"] = [unit for unit, _ in shown]
    table["wohler"] = table["wohler"].where(table.index != "power")
    table["lifetime_statistic"] = table["lifetime_statistic"].replace("del", "DEL")
    scale, shape = results.attrs["weibull"]
    title = f"Over a Weibull distribution of scale {scale:g} m/s and shape {shape:g}"
    note = "Only wind speeds that have a period count. The last column is their share of the time."
    return table_of(title, "Channel", table.rename(index=WORDS), columns, note=note)
