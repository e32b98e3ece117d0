"""Campaigns of many runs, on one machine or a Dask cluster, and what their logs say."""
