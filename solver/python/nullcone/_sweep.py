"""Sweeps over base points, in this process or on a Dask cluster."""

from __future__ import annotations

import functools
import pathlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ParamSpec

from ._request import Request

if TYPE_CHECKING:
    from distributed import Client

Keywords = ParamSpec("Keywords")


def runs_sweep(signature: Callable[Keywords, list[pathlib.Path]]) -> Callable[Keywords, list[pathlib.Path]]:
    """Decorates a stub to run a sweep, with only the keywords that the caller gave."""

    @functools.wraps(signature)
    def call(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> list[pathlib.Path]:
        # Calling the empty stub raises Python's own TypeError for a keyword that is unknown.
        signature(*arguments, **keywords)
        client: Any = keywords.pop("client", None)
        return _sweep(keywords, client)

    return call


def _sweep(keywords: Mapping[str, object], client: Client | None) -> list[pathlib.Path]:
    ours = Request.of("sweep", keywords)
    # A worker may run in another folder, so it needs absolute paths.
    paths_given = {name: path for name, path in ours.values.items() if isinstance(path, pathlib.Path)}
    ours = ours.with_values(**{name: path.absolute() for name, path in paths_given.items()})
    folder = paths_given.get("out", pathlib.Path()).absolute()
    if client is None or "dry_run" in ours.values:
        return [folder / name for name in ours.run()["file"]]

    whole = Request("sweep", {name: value for name, value in ours.values.items() if name != "shard"})
    listing = ours.with_values(dry_run=True).run()
    is_finished = dict(zip(listing["file"], listing["finished"], strict=True))
    _run_tasks(client, _tasks(whole, missing={name for name in is_finished if not is_finished[name]}))

    paths = [folder / name for name in listing["file"]]
    if not all(path.exists() for path in paths):
        raise RuntimeError(f"the workers' files are not in {folder}; choose a folder that all machines share")
    if listing["falls_short"].any():
        # All files exist, so this run computes nothing. It raises the shortfalls of the earlier files.
        ours.run()
    return paths


def _tasks(whole: Request, missing: set[str]) -> list[Request]:
    """Makes a task for each of the files that are ``missing`` from the ``whole`` sweep.

    A task is the whole request with a shard of one base point, so that every task makes the same checks.
    """
    names = whole.with_values(dry_run=True).run()["file"]
    # A base point that is listed twice gets one task.
    indices = {name: index for index, name in enumerate(names) if name in missing}
    if "threads" not in whole.values:
        whole = whole.with_values(threads="1")
    return [whole.with_values(shard=f"{index}/{len(names)}") for index in indices.values()]


def _run_tasks(client: Client, tasks: list[Request]) -> None:
    """Runs the ``tasks`` on a cluster. All tasks finish before the first failure is raised."""
    futures = client.map(_run_task, tasks, pure=False)
    try:
        failures = [future.exception() for future in futures]  # type: ignore[no-untyped-call]
    finally:
        client.cancel(futures)  # type: ignore[no-untyped-call]
    for failure in failures:
        if failure is not None:
            raise failure


def _run_task(task: Request) -> None:
    task.run()
