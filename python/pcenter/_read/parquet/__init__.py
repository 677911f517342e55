"""Parquet and GeoParquet, as tables."""
