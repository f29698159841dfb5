"""The pipeline's stages as Dagster assets. Each is a few lines around a function of `herijk`."""
