"""Flags of thermometers, their electronics, and the bottles that they hung on."""

from herijk.flags.marks import Flag

IMPOSSIBLE_READING = Flag(
    "impossible_reading", "No such temperature can have been read. It is not corrected."
)
IMPOSSIBLE_RESISTANCE = Flag(
    "impossible_resistance",
    "No possible temperature gives this resistance: an open or shorted sensor, or a wrong `r0`.",
)
ASSUMED_R0 = Flag("assumed_r0", "The register gives no `r0`, so the sensor is taken as a Pt-500.")
NO_AUXILIARY_READING = Flag(
    "no_auxiliary_reading",
    "A reversing thermometer gives no water temperature without its auxiliary. In `readings` it is"
    " corrected for index and scale only: use a casts file.",
)

SIAM_RESET = Flag("siam_reset", "Status A: no measurement yet after a reset.")
SIAM_STEP_FATAL = Flag("siam_step_fatal", "Status C: a step over +0.7 or −1.0 °C in 12 s.")
SIAM_RANGE_FATAL = Flag("siam_range_fatal", "Status D: outside −90 to +90 °C.")
SIAM_MAST_DOWN = Flag("siam_mast_down", "Status N: the mast was lowered.")
SIAM_FAULT = Flag("siam_fault", "Status X: an internal fault.")
SIAM_SWITCHED_OFF = Flag("siam_switched_off", "Status Z: the sensor was switched off.")
SIAM_STEP_SUSPECT = Flag("siam_step_suspect", "Status c: a step over +0.3 or −0.5 °C in 12 s.")
SIAM_RANGE_SUSPECT = Flag("siam_range_suspect", "Status d: outside −40 to +55 °C.")
SIAM_GAIN_SUSPECT = Flag("siam_gain_suspect", "Status g: the 600 Ω reference is far off.")
SIAM_OFFSET_SUSPECT = Flag("siam_offset_suspect", "Status h: the 500 Ω reference is far off.")
SIAM_HOT = Flag("siam_hot", "Status x: the SIAM itself was above 55 °C.")

SIAM_FATAL = {
    "A": SIAM_RESET,
    "C": SIAM_STEP_FATAL,
    "D": SIAM_RANGE_FATAL,
    "N": SIAM_MAST_DOWN,
    "X": SIAM_FAULT,
    "Z": SIAM_SWITCHED_OFF,
}
"""By status letter (TR-328, Tabel 4). A reading with one of these is not corrected."""
SIAM_SUSPECT = {
    "c": SIAM_STEP_SUSPECT,
    "d": SIAM_RANGE_SUSPECT,
    "g": SIAM_GAIN_SUSPECT,
    "h": SIAM_OFFSET_SUSPECT,
    "x": SIAM_HOT,
}

NOT_REVERSING = Flag("not_reversing", "The register has this as another kind of instrument.")
STRAY_ROW = Flag(
    "stray_row", "Over a day or a degree from the rest of its cast: a slip, or a reused cast id."
)
THERMOMETER_TWICE = Flag("thermometer_twice", "The cast has this thermometer on two bottles.")
NO_AUXILIARY_CALIBRATION = Flag(
    "no_auxiliary_calibration", "The auxiliary thermometer's index correction is taken as 0."
)
MISSING_V0 = Flag("missing_v0", "Neither the register nor the history has a usable V0.")
WEAK_V0 = Flag("weak_v0", "Every usable V0 rests on one determination.")
CONSTANT_ACROSS_REPAIR = Flag(
    "constant_across_repair", "V0 or Q was determined only on the other side of a repair."
)
MISSING_Q = Flag(
    "missing_q", "Neither the register nor the history has a usable Q: 0.02 to 0.5 K per kg/cm²."
)
ASSUMED_DIVISION = Flag(
    "assumed_division", "The register gives no `division`, so the coarser usual one is taken."
)
NO_PROTECTED_PARTNER = Flag(
    "no_protected_partner", "No protected thermometer gave a temperature on this bottle."
)
PAIR_DISAGREES = Flag(
    "pair_disagrees", "The protected thermometers differ by more than their uncertainty allows."
)
DEPTHS_DISAGREE = Flag(
    "depths_disagree", "The unprotected thermometers differ by more than their uncertainty allows."
)
MIXED_SCALES = Flag(
    "mixed_scales", "Only some of the protected thermometers declare a temperature scale."
)
PRESSURE_EFFECT_OMITTED = Flag(
    "pressure_effect_omitted", "The pressure effect was asked for, but the bottle has no depth."
)
IMPOSSIBLE_DEPTH = Flag(
    "impossible_depth", "The unprotected thermometer points above the surface or below 11,000 m."
)
DEEPER_THAN_WIRE = Flag(
    "deeper_than_wire", "The thermometric depth exceeds the wire. It places no other bottle."
)
FAR_ABOVE_WIRE = Flag(
    "far_above_wire",
    "The thermometric depth is under half the wire: it may have closed early. It places no other.",
)
DEPTH_REVERSAL = Flag(
    "depth_reversal",
    "Shallower than a bottle higher on the wire: it may have closed early. It places no other.",
)
CONFLICTING_WIRE = Flag(
    "conflicting_wire", "The rows of this bottle give different wire depths. None is used."
)
DEPTH_FROM_WIRE = Flag(
    "depth_from_wire", "The depth follows from the wire depth: see `depth_method`."
)
NO_DEPTH = Flag("no_depth", "There is neither a thermometric depth nor a wire depth.")
