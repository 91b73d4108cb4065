"""Sweeps over base points, here or on a Dask cluster."""

from __future__ import annotations

import pathlib
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._keywords import Number, Path, Plain, plain
from ._request import Request

if TYPE_CHECKING:
    from distributed import Client


def sweep(
    *,
    out: Path,
    r0: ArrayLike | None = None,
    p: Number | None = None,
    e: Number | None = None,
    chi: ArrayLike | None = None,
    shard: str | tuple[int, int] | None = None,
    client: Client | None = None,
    **keywords: Any,  # noqa: ANN401
) -> list[pathlib.Path]:
    """Writes one HDF5 file for each base point, as ``nullcone sweep`` does, and returns their paths.

    It skips what is finished, whether the command or this function began it. It refuses a folder
    that was made with other parameters.

    Args:
        out: The folder. On a cluster, every worker must see it under the same absolute path.
        r0: Base radii, for a sweep of `modes`. The keyword ``x0`` may take its place. With a
            worldline other than one of ``p``, they are its base points.
        p, e, chi: An orbit and base points on it, for a sweep of `self_force`.
        shard: (I, N) does only every N-th base point, starting at the I-th. I counts from 0.
        client: A ``dask.distributed`` client, which gets one task for each base point. A task
            uses one thread, unless ``threads`` is given. Without a client the sweep runs here.
        **keywords: The other keywords of `modes` or of `self_force`.
    """
    # A worker may run in another folder, so it needs absolute paths.
    folder = pathlib.Path(out).absolute()
    for table in ("points", "worldline"):
        if isinstance(keywords.get(table), str | pathlib.PurePath):
            keywords[table] = pathlib.Path(keywords[table]).absolute()

    whole = Request.of("sweep", {"out": folder, "r0": r0, "p": p, "e": e, "chi": chi, **keywords})
    ours = whole if shard is None else whole.with_values(shard=_shard(shard))
    if client is None:
        return [folder / name for name in ours.run()["file"]]

    listing = ours.with_values(dry_run=True).run()
    is_finished = dict(zip(listing["file"], listing["finished"], strict=True))
    _run_tasks(client, _tasks(whole, missing={name for name in is_finished if not is_finished[name]}))

    paths = [folder / name for name in listing["file"]]
    if not all(path.exists() for path in paths):
        raise RuntimeError(f"the workers' files are not in {folder}; choose a folder that all machines share")
    if listing["falls_short"].any():
        # This computes nothing, and raises what the earlier files lack.
        ours.run()
    return paths


def _shard(shard: str | tuple[int, int]) -> str | tuple[Plain, Plain]:
    if isinstance(shard, str):
        return shard
    return plain("shard", shard[0]), plain("shard", shard[1])


def _tasks(whole: Request, missing: set[str]) -> list[Request]:
    """Makes a task for each of the files that are ``missing`` from the ``whole`` sweep.

    A task is the whole request with a shard of one base point, so that each makes the same checks.
    """
    names = whole.with_values(dry_run=True).run()["file"]
    # A base point that is listed twice gets one task.
    indices = {name: index for index, name in enumerate(names) if name in missing}
    if "threads" not in whole.values:
        whole = whole.with_values(threads=plain("threads", 1))
    return [whole.with_values(shard=_shard((index, len(names)))) for index in indices.values()]


def _run_tasks(client: Client, tasks: list[Request]) -> None:
    """Runs the ``tasks`` on a cluster. Every one gets its chance before the first failure is raised."""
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
