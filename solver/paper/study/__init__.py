"""The paper's comparison of algorithms. Only `cluster` needs Dask, and only `plots` needs matplotlib."""
