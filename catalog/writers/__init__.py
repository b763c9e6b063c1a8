"""Rows to bytes: CSV, JSON, Parquet and workbooks, written whole or not at all."""
