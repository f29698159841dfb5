"""The audit of pressures that others have published."""

from assets.stage import stage
from herijk.arrays import Tables
from herijk.audit.tables import audit_reductions
from herijk.stages.correction import CorrectedReadings
from herijk.stages.validation import Validated


@stage("pressure", "Published pressures reduced again, with the formula or mistake behind them.")
def reduction_audit(validated_records: Validated, readings: CorrectedReadings) -> Tables:
    return audit_reductions(validated_records.tables, readings.published_by_others())
