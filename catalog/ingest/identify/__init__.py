"""Step 3, identify: what a file's headings leave open is told from its values.

May import `readers` and `quality`; not the store.
"""
