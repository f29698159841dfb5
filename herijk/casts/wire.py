"""Place the bottles that have no unprotected thermometer, by their length of wire."""

import numpy as np
import pandas as pd

from herijk.flags import Flags
from herijk.flags import thermometers as flag

# A wire that slants by 60° all the way down still reaches half its length.
_LEAST_DEPTH_PER_WIRE = 0.5


def place_bottles(bottles: pd.DataFrame, flags: Flags) -> pd.DataFrame:
    """`depth_m`, `depth_uncertainty_m` and `depth_method`, given the thermometric depths.

    Depth is linear in wire length between the surface and the bottles with a thermometric depth.
    Below the last of those it keeps that bottle's ratio of depth to wire.
    """
    cast = bottles.rename(
        columns={"wire_depth_m": "wire", "depth_m": "depth", "depth_uncertainty_m": "u"}
    )[["cast_id", "wire", "depth", "u"]].sort_values(["cast_id", "wire", "depth"], kind="stable")
    anchors = cast[["wire", "depth", "u"]].where(_anchors(cast, flags), axis=0)
    by_cast = anchors.groupby(cast["cast_id"])
    above, below = by_cast.ffill().fillna(0.0).sort_index(), by_cast.bfill().sort_index()
    cast = cast.sort_index()
    wire = cast["wire"]

    # The wire's slack, length minus depth, is known at both ends but not where it was taken up.
    share = (wire - above["wire"]) / (below["wire"] - above["wire"])
    step = below - above
    between = above["depth"] + share * step["depth"]
    between_u = np.hypot(
        above["u"] + share * step["u"],
        (step["wire"] - step["depth"]) * np.sqrt(share * (1 - share)),
    )
    stretch = wire / above["wire"]
    beyond_u = np.hypot(stretch * above["u"], (stretch - 1) * (above["wire"] - above["depth"]))

    cases = [
        cast["depth"].notna(),
        wire.notna() & below["wire"].notna(),
        wire.notna() & (above["wire"] > 0),
        wire.notna(),
    ]
    method = np.select(cases, ["thermometric", "interpolated", "extrapolated", "wire"], "")
    flags.add(flag.NO_DEPTH, method == "")
    flags.add(flag.DEPTH_FROM_WIRE, (method != "") & (method != "thermometric"))
    depths = [cast["depth"], between, stretch * above["depth"], wire]
    return pd.DataFrame(
        {
            "depth_m": np.select(cases, depths, np.nan),
            "depth_uncertainty_m": np.select(cases[:3], [cast["u"], between_u, beyond_u], np.nan),
            "depth_method": pd.Series(method, dtype="str").where(method != ""),
        }
    )


def _anchors(cast: pd.DataFrame, flags: Flags) -> pd.Series:
    """Which bottles, in order down each wire, have a thermometric depth fit to place others by."""
    least, most = cast["depth"] - cast["u"], cast["depth"] + cast["u"]
    too_deep = least > cast["wire"]
    sound = (cast["wire"] > 0) & cast["depth"].notna() & ~too_deep
    reached = least.where(sound, 0.0).groupby(cast["cast_id"]).cummax()
    too_shallow = sound & (most < reached)
    flags.add(flag.DEEPER_THAN_WIRE, too_deep.sort_index().to_numpy())
    flags.add(flag.DEPTH_REVERSAL, too_shallow.sort_index().to_numpy())
    far_above = most < _LEAST_DEPTH_PER_WIRE * cast["wire"]
    flags.add(flag.FAR_ABOVE_WIRE, far_above.sort_index().to_numpy())
    return sound & ~too_shallow & ~far_above
