"""What the assets are given: the folders of the run, and a way to hand on their results."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

import schemas
from herijk.stages.workspace import Workspace, open_workspace
from herijk.store.tables import Catalog

CATALOG = Catalog(schemas.INPUTS, schemas.OUTPUTS, schemas.VIEWS)

WorkspaceParam = dg.ResourceParam[Workspace]


class WorkspaceResource(dg.ConfigurableResourceFactory[Workspace]):
    """The archive and the output folder, which stays locked for the whole run."""

    archive: str = Field(description="The folder of input files.")
    out: str = Field(description="The output folder.")
    force: bool = Field(False, description="Publish even if files were lost since the last run.")
    scheduler: str | None = Field(None, description="The address of a Dask scheduler, if any.")

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Workspace]:
        with open_workspace(
            Path(self.archive), Path(self.out), CATALOG, force=self.force, scheduler=self.scheduler
        ) as workspace:
            yield workspace

    def create_resource(self, context: dg.InitResourceContext) -> Workspace:
        raise TypeError("A workspace holds a lock, so it exists only in yield_for_execution.")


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
