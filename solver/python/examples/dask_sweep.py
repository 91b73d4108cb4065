"""A sweep over base points on a Dask cluster. Any other cluster serves in place of the local one."""

import nullcone
from distributed import Client

if __name__ == "__main__":
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:  # type: ignore[no-untyped-call]
        files = nullcone.sweep(l=range(11), r0=[6, 7, 8, 9], t="0:100:0.5", out="dask-sweep", client=client)
    print(nullcone.load(files[0]))
