"""Step 3, identify: what a file's headings leave open is told from its values."""
