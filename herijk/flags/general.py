"""Flags that any reading can carry."""

from herijk.flags.marks import Flag

MISSING_VALUE = Flag("missing_value", "The file has the row, but no value in it.")
UNKNOWN_HOUR = Flag("unknown_hour", "The time of day is not known; `time_utc` is the day's start.")
REPEATED_TIME = Flag("repeated_time", "The same file has this series at this time more than once.")
NO_DEPLOYMENT = Flag("no_deployment", "No deployment puts an instrument at this station and time.")
UNKNOWN_KIND = Flag("unknown_kind", "Nothing says what kind of instrument this is: register it.")
WRONG_UNIT = Flag("wrong_unit", "The unit is not one that this kind of instrument is read in.")
UNCALIBRATED = Flag("uncalibrated", "No usable calibration covers the instrument at this time.")
REGISTER_ROW_REFUSED = Flag(
    "register_row_refused", "The instrument's register row is in quarantine. Mend it to go on."
)
EVENT_REFUSED = Flag(
    "event_refused", "An event of the instrument is in quarantine, so a repair may be overlooked."
)
