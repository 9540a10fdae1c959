"""The numbers by which a spread of draws is usually quoted."""

import pandas as pd

QUANTILES = {"2.5 %": 0.025, "P90": 0.1, "P50": 0.5, "97.5 %": 0.975}  # 90 % exceed P90


def described(draws: pd.DataFrame) -> pd.DataFrame:
    """A row for each column of draws, with its mean, standard deviation and quantiles."""
    quantiles = {name: draws.quantile(share) for name, share in QUANTILES.items()}
    return pd.DataFrame({"Mean": draws.mean(), "σ": draws.std()} | quantiles)
