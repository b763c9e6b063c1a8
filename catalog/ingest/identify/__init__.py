"""Step 3, identify: what a file's headings leave open is worked out from its values."""
