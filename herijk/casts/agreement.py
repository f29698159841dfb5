"""Thermometers on the same bottle: their mean, and whether they agree."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from herijk.arrays import Floats, Integers, Mask


@dataclass(frozen=True)
class Consensus:
    """What the thermometers of each bottle give together."""

    mean: Floats
    uncertainty: Floats
    count: Integers
    spread: Floats
    pairs: pd.DataFrame
    """Every two on one bottle, both ways round: `row`, `partner`, `difference` and `disagree`."""

    def disagreeing(self, size: int) -> Mask:
        """Which of `size` rows disagree with a partner."""
        return np.isin(np.arange(size), self.pairs.loc[self.pairs["disagree"], "row"])


def mean_by_bottle(slot: Integers, value: Floats) -> Floats:
    """The mean of each bottle's values, NaN left out."""
    return np.asarray(pd.Series(value).groupby(slot).mean(), dtype=float)


def combine(slot: Integers, value: Floats, uncertainty: Floats) -> Consensus:
    """Average each bottle's values; a pair gains 1/√2 (V-221 §13).

    Two disagree if they differ by more than the expanded uncertainty of their difference. Either
    may then be the right one, so the bottle's uncertainty is widened to cover both.
    """
    rows = pd.DataFrame({"slot": slot, "value": value, "u": uncertainty}).reset_index(names="row")
    rows["u"] = rows["u"].where(rows["value"].notna())
    given = rows.dropna()
    both = given.merge(given, on="slot", suffixes=("", "_other")).query("row != row_other")
    difference = both["value"] - both["value_other"]
    pairs = both[["row", "slot"]].assign(
        partner=both["row_other"],
        difference=difference,
        disagree=difference.abs() > np.hypot(both["u"], both["u_other"]),
    )

    values = rows.groupby("slot")["value"]
    count = values.count()
    of_mean = (rows["u"] ** 2).groupby(slot).sum(min_count=1) ** 0.5 / count
    covering = ((rows["value"] - values.transform("mean")).abs() + rows["u"]).groupby(slot).max()
    disagree = count.index.isin(pairs.loc[pairs["disagree"], "slot"])
    return Consensus(
        mean=values.mean().to_numpy(),
        uncertainty=np.where(disagree, covering, of_mean),
        count=np.asarray(count, dtype=np.int64),
        spread=(values.max() - values.min()).where(count > 1).to_numpy(),
        pairs=pairs,
    )


def persistent_disagreements(
    rows: pd.DataFrame, consensus: Consensus, unit: str, at_least: int
) -> pd.DataFrame:
    """Findings on the thermometers that keep disagreeing with their partners.

    That is `at_least` times in a row, or as often and on a third of their shared bottles. A
    disagreement counts against the one with the worse record among other partners, or else both.
    """
    own, other = rows.loc[consensus.pairs["row"]], rows.loc[consensus.pairs["partner"]]
    pairs = consensus.pairs.assign(
        instrument_id=own["instrument_id"].to_numpy(),
        partner=other["instrument_id"].to_numpy(),
        time=own["time_utc"].to_numpy(),
    )
    quarrels = pairs.groupby(["instrument_id", "partner"])["disagree"].any()
    record = (2 * quarrels.astype(int) - 1).groupby("instrument_id").sum()
    worse_by = pairs["instrument_id"].map(record) - pairs["partner"].map(record)
    pairs = pairs.assign(blamed=pairs["disagree"] & (worse_by >= 0), tied=worse_by == 0)

    findings = []
    suspects = pairs[pairs["instrument_id"].isin(pairs.loc[pairs["blamed"], "instrument_id"])]
    for instrument, its_pairs in suspects.groupby("instrument_id"):
        bottles = its_pairs.groupby(["time", "row"])["blamed"].any()
        times, in_a_row = bottles.sum(), bottles.groupby((~bottles).cumsum()).sum().max()
        if in_a_row >= at_least or times >= max(at_least, len(bottles) / 3):
            blamed = its_pairs[its_pairs["blamed"]]
            first = rows.loc[blamed.sort_values(["time", "row"])["row"].iloc[0]]
            findings.append(
                {
                    "kind": "partner_disagreement",
                    "instrument_id": instrument,
                    "size": blamed["difference"].median(),
                    "unit": unit,
                    "message": _message(blamed, times, len(bottles), unit, first["cast_id"]),
                    "source_id": first["source_id"],
                    "line": first["line"],
                }
            )
    return pd.DataFrame(findings)


def _message(blamed: pd.DataFrame, times: int, shared: int, unit: str, first_cast: str) -> str:
    difference = blamed["difference"].median()
    size = f"{difference:+.0f} m" if unit == "m" else f"{difference:+.3f} °C"
    remedy = (
        "The casts do not show which of them is at fault: recalibrate each."
        if blamed["tied"].all()
        else "Its partners have the better record: recalibrate it."
    )
    return (
        f"It disagrees with {', '.join(sorted(set(blamed['partner'])))} on {times} of the {shared} "
        f"bottles that it shared, first in cast {first_cast}; the median difference is {size}. "
        f"{remedy}"
    )
