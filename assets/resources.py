"""What the assets are given: the folders of the run, and a way to hand on their results."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dagster as dg

from assets.catalog import CATALOG
from herijk.stages.workspace import Workspace, open_workspace

WorkspaceParam = dg.ResourceParam[Workspace]


def workspace_resource(
    archive: Path, out: Path, scheduler: str | None = None
) -> dg.ResourceDefinition:
    """The run's folders. The arguments are defaults, which the launchpad can change."""

    @dg.resource(
        description="The archive and the output folder, which stays locked for the whole run.",
        config_schema={
            "archive": dg.Field(str, str(archive), description="The folder of input files."),
            "out": dg.Field(str, str(out), description="The output folder."),
            "force": dg.Field(bool, False, description="Publish even if files have been lost."),
            "scheduler": dg.Field(str, scheduler or "", description="A Dask scheduler, if any."),
        },
    )
    def workspace(context: dg.InitResourceContext) -> Iterator[Workspace]:
        config = context.resource_config
        with open_workspace(
            Path(config["archive"]),
            Path(config["out"]),
            CATALOG,
            force=config["force"],
            scheduler=config["scheduler"],
        ) as opened:
            yield opened

    return workspace


class _WithinOneRun(dg.InMemoryIOManager):
    def load_input(self, context: dg.InputContext) -> Any:
        try:
            return super().load_input(context)
        except KeyError:
            raise dg.Failure(
                "Select this asset together with all that is upstream of it, or choose "
                "Materialize all. Files that have not changed are not read again.",
                allow_retries=False,
            ) from None


@dg.io_manager(description="Keeps results for one run, so that no output mixes stages of two.")
def within_one_run() -> dg.IOManager:
    return _WithinOneRun()
