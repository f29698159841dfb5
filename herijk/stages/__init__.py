"""The work of the pipeline stages, as plain functions."""
