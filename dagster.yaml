# `herijk ui` copies this file into its DAGSTER_HOME, the only place where Dagster reads it.
telemetry:
  enabled: false

# Two runs cannot share an output folder, so a second one waits its turn.
concurrency:
  runs:
    max_concurrent_runs: 1
