"""Child processes, here or on a Dask cluster, that studies and searches give work to."""
