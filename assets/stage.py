"""How a plain function becomes the asset of a pipeline stage."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg

from herijk.arrays import Tables, tables_of


@dataclass(frozen=True)
class Check:
    """An asset check. `faults` takes the stage's result and gives a sentence for each fault."""

    name: str
    description: str
    faults: Callable[[Any], Sequence[str]]
    blocking: bool = False


def stage(
    group: str, description: str, *, checks: Sequence[Check] = (), **options: Any
) -> Callable[[Callable[..., Any]], dg.AssetsDefinition]:
    """Make an asset of a function whose parameters are named after assets and resources.

    The checks run inside the asset's own step, since every further step costs start-up time.
    """

    def decorate(function: Callable[..., Any]) -> dg.AssetsDefinition:
        @functools.wraps(function)
        def materialise(**inputs: Any) -> dg.MaterializeResult:
            result = function(**inputs)
            return dg.MaterializeResult(
                value=result,
                metadata=_row_counts(result),
                check_results=[_evaluate(check, result) for check in checks],
            )

        materialise.__annotations__ = {
            name: parameter.annotation if name == "workspace" else Any
            for name, parameter in inspect.signature(function).parameters.items()
        }
        materialise.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                parameter.replace(annotation=materialise.__annotations__[name])
                for name, parameter in inspect.signature(function).parameters.items()
            ]
        )
        specs = [
            dg.AssetCheckSpec(
                check.name,
                asset=function.__name__,
                description=check.description,
                blocking=check.blocking,
            )
            for check in checks
        ]
        return dg.asset(group_name=group, description=description, check_specs=specs, **options)(
            materialise
        )

    return decorate


def _row_counts(result: Any) -> dict[str, int]:
    """A result's own `row_counts`, else the lengths of its tables. The first is the headline."""
    tables: Tables = tables_of(result)
    counts: Mapping[str, int] = getattr(result, "row_counts", None) or {
        name: len(table) for name, table in tables.items()
    }
    headline = next(iter(counts.values())) if counts else len(result)
    return {"dagster/row_count": headline, **{f"rows in {name}": n for name, n in counts.items()}}


def _evaluate(check: Check, result: Any) -> dg.AssetCheckResult:
    faults = check.faults(result)
    return dg.AssetCheckResult(
        check_name=check.name,
        passed=not faults,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        description="\n".join(faults[:20]) or None,
        metadata={"faults": len(faults)},
    )
