"""The one job. The command line, the schedule and the sensor all run it."""

import dagster as dg

import assets
from assets.publish import publishing
from assets.resources import within_one_run

JOB = "recalibrate"


def job_definitions(workspace: dg.ResourceDefinition) -> dg.Definitions:
    """The assets and their job, for one archive and output folder."""
    stages = [
        asset
        for asset in dg.load_assets_from_package_module(assets)
        if isinstance(asset, dg.AssetsDefinition)
    ]
    return dg.Definitions(
        assets=[*stages, publishing(stages)],
        jobs=[dg.define_asset_job(JOB, description="From the archive to the published output.")],
        resources={"workspace": workspace, "io_manager": within_one_run},
        # A process per step would cost seconds each. The stages use every core themselves.
        executor=dg.in_process_executor,
    )
