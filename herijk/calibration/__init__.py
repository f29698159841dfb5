"""Calibration histories: what they show, and the corrections that follow from them.

`history.analyse` gathers points into a `fleet`, finds its `anomalies` (`slips`, `batches`, `moves`)
against the `norms` of like instruments, and studies its `drift`. `verdicts.judge` applies the
`limits`. `build` turns the resulting tables into a `model` per instrument.
"""
