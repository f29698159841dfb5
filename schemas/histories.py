"""What follows from laying an instrument's calibrations side by side."""

from schemas.declare import (
    BOOLEAN,
    DATE,
    IN_UNIT,
    INTEGER,
    NUMBER,
    PRECISIONS,
    TEXT,
    TIMESTAMP,
    column,
    provenance,
    table,
)

INSTRUMENT = column(TEXT, "The instrument.", required=True)
PART = column(
    TEXT, "The main or the auxiliary thermometer.", required=True, one_of=("main", "auxiliary")
)
UNIT = column(TEXT, "`degC` or `hPa`; null if the instrument's kind is unknown.")
LAB = column(TEXT, "Who calibrated.")
CALIBRATED_ON = column(DATE, "The day, or the first day of the month or year.", required=True)
CALIBRATION = {
    "instrument_id": INSTRUMENT,
    "part": PART,
    "calibrated_on": CALIBRATED_ON,
    "date_precision": column(TEXT, "How well the date is known.", required=True, one_of=PRECISIONS),
    "lab": LAB,
    "unit": UNIT,
}
_GROUP = column(TEXT, "Like instruments: of one kind, maker and model.", required=True)
_MODELS = ("linear", "step", "settling")

CALIBRATIONS = table(
    "calibrations",
    "A row per calibration: what it shows, and how it enters the corrections.",
    {
        **CALIBRATION,
        "points": column(INTEGER, "How many usable points it has.", required=True),
        "mean_correction": column(NUMBER, "Over its points.", unit=IN_UNIT, required=True),
        "uncertainty": column(
            NUMBER, "As stated, else that of its kind (k = 2).", unit=IN_UNIT, required=True
        ),
        "scatter": column(
            NUMBER,
            "Replaces `uncertainty` where like instruments scatter more than that; else 0.",
            unit=IN_UNIT,
            required=True,
        ),
        "change": column(
            NUMBER, "Mean change since the one before, batch offsets set aside.", unit=IN_UNIT
        ),
        "change_threshold": column(
            NUMBER, "The least change that counts on its own, beyond normal drift.", unit=IN_UNIT
        ),
        "batch_offset": column(
            NUMBER, "The lab's offset of that day; 0 if none shows.", unit=IN_UNIT, required=True
        ),
        "anomaly": column(
            TEXT,
            "What is amiss. `impossible` is an outlier that no instrument could have produced.",
            one_of=("jump", "erratic", "outlier", "impossible"),
        ),
        "used": column(BOOLEAN, "Whether the corrections rest on it.", required=True),
        "doubt": column(
            NUMBER,
            "Added to its uncertainty, for an outlier or a batch offset.",
            unit=IN_UNIT,
            required=True,
        ),
        "effective_time": column(
            TIMESTAMP, "When it holds: the middle of a month or year so dated.", required=True
        ),
        "valid_from": column(TIMESTAMP, "The repair before it; null if there is none."),
        "valid_until": column(TIMESTAMP, "The repair after it; null if there is none."),
        "instrument_group": _GROUP,
        "drift_model": column(TEXT, "The model applied.", required=True, one_of=_MODELS),
        "wander": column(
            NUMBER,
            "Standard deviation of a year's unseen drift between calibrations.",
            unit=IN_UNIT,
            required=True,
        ),
        "wander_beyond": column(
            NUMBER,
            "The same outside the calibrated dates, where jumps are unseen too.",
            unit=IN_UNIT,
            required=True,
        ),
        "settling_years": column(NUMBER, "The time constant of `settling`.", unit="year"),
        "settling_size": column(NUMBER, "How far like instruments settle.", unit=IN_UNIT),
        **provenance(),
    },
)

JUMPS = table(
    "jumps",
    "Each move of a correction curve at an unknown moment between two calibrations.",
    {
        "instrument_id": INSTRUMENT,
        "part": PART,
        "previous_on": column(DATE, "The last calibration before the move.", required=True),
        "calibrated_on": column(DATE, "The first calibration after it.", required=True),
        "size": column(NUMBER, "Mean change of the correction.", unit=IN_UNIT, required=True),
        "tilt": column(
            NUMBER, "Further change at the top of the range.", unit=IN_UNIT, required=True
        ),
        "uncertainty": column(NUMBER, "Of `size`, expanded (k = 2).", unit=IN_UNIT, required=True),
        "unit": UNIT,
        "erratic": column(BOOLEAN, "Whether it is one of several moves to and fro.", required=True),
        **provenance(),
    },
)

BATCH_OFFSETS = table(
    "batch_offsets",
    "Days on which all that one lab calibrated moved together.",
    {
        "lab": LAB,
        "calibrated_on": CALIBRATED_ON,
        "kind": column(TEXT, "The kind of instrument, as the settings name it.", required=True),
        "instruments": column(INTEGER, "How many were calibrated.", required=True),
        "size": column(NUMBER, "Too high a correction is positive.", unit=IN_UNIT, required=True),
        "tilt": column(
            NUMBER, "Further offset at the top of the range.", unit=IN_UNIT, required=True
        ),
        "uncertainty": column(NUMBER, "Of `size`, expanded (k = 2).", unit=IN_UNIT, required=True),
        "unit": UNIT,
        "removed": column(BOOLEAN, "Whether `size` is out of the corrections.", required=True),
    },
)

DRIFT_MODEL_ERRORS = table(
    "drift_model_errors",
    "How well each drift model predicts a calibration that is left out, from those either side.",
    {
        "instrument_group": _GROUP,
        "model": column(TEXT, "The drift model.", required=True, one_of=_MODELS),
        "left_out": column(INTEGER, "How many calibrations were predicted.", required=True),
        "rmse": column(NUMBER, "Root mean square error.", unit=IN_UNIT, required=True),
        "bias": column(NUMBER, "Mean of predicted minus found.", unit=IN_UNIT, required=True),
        "unit": UNIT,
        "chosen": column(BOOLEAN, "Whether the corrections use this model.", required=True),
    },
)

OUTPUTS = (CALIBRATIONS, JUMPS, BATCH_OFFSETS, DRIFT_MODEL_ERRORS)
