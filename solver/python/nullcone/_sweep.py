"""Sweeps over base points, here or on a Dask cluster."""

from __future__ import annotations

import pathlib
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ._command import Command, Number, Path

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
        r0: Base radii, for a sweep of `modes`.
        p, e, chi: An orbit and base points on it, for a sweep of `self_force`.
        shard: (I, N) does only every N-th base point, starting at the I-th. I counts from 0.
        client: A ``dask.distributed`` client, which gets one task for each base point. A task
            uses one thread, unless ``threads`` is given. Without a client the sweep runs here.
        **keywords: The other keywords of `modes` or of `self_force`.
    """
    folder = pathlib.Path(out).absolute()
    if isinstance(keywords.get("points"), str | pathlib.PurePath):
        keywords["points"] = pathlib.Path(keywords["points"]).absolute()
    command = Command.of("sweep", {"out": folder, "r0": r0, "p": p, "e": e, "chi": chi, **keywords})
    whole = command
    if shard is not None:
        whole = command.with_flags(shard=shard if isinstance(shard, str) else f"{shard[0]}/{shard[1]}")
    if client is None:
        return [folder / name for name in whole.run()["file"]]

    listing = whole.with_flags(dry_run=None).run()
    # A task is the whole request with a shard of one base point, so that each makes the same checks.
    everything = command.with_flags(dry_run=None).run()["file"]
    pending = {
        name for name, finished in zip(listing["file"], listing["finished"], strict=True) if not finished
    }
    indices = {name: index for index, name in enumerate(everything) if name in pending}
    each = command.with_flags(threads=command.flags.get("threads", "1"))
    tasks = [each.with_flags(shard=f"{index}/{len(everything)}") for index in indices.values()]
    futures = client.map(_run, tasks, pure=False)
    try:
        # Every task gets its chance before the first failure is raised.
        failures = [future.exception() for future in futures]  # type: ignore[no-untyped-call]
    finally:
        client.cancel(futures)  # type: ignore[no-untyped-call]
    for failure in filter(None, failures):
        raise failure
    paths = [folder / name for name in listing["file"]]
    if not all(path.exists() for path in paths):
        raise RuntimeError(f"the workers' files are not in {folder}; choose a folder that all machines share")
    return paths


def _run(command: Command) -> None:
    command.run()
