"""The computation core: NumPy arrays in and out; no files, no SQL, no clock."""
