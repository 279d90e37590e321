"""Many runs, spread over a Dask cluster and stored by the client alone."""
