"""What the outputs of the `uncertainty` and `sensitivity` studies are called in figures."""

WORDS = {  # output: words, unit
    "max_deficit": ("Max. deficit", ""),
    "max_deficit_horizontal": ("Max. deficit, horizontal", ""),
    "max_deficit_fixed": ("Max. deficit, fixed", ""),
    "wake_radius": ("Wake radius", "m"),
    "deflection": ("Centre y", "m"),
    "u_eff": ("Rotor speed", "m/s"),
    "sigma_eff": ("Rotor σu", "m/s"),
    "centre_y_std": ("Meandering, σy", "m"),
    "centre_z_std": ("Meandering, σz", "m"),
    "annual_energy": ("Annual energy", "GWh"),
    "wake_loss": ("Wake loss", "%"),
    "farm_power": ("Mean power", "MW"),
}
SCALES = {"annual_energy": 1e9, "wake_loss": 0.01, "farm_power": 1e6}  # of those units


def with_unit(output: str) -> str:
    return ", ".join(filter(None, WORDS[output]))
