"""Five published studies: each one's own method on our core, and its printed figures."""
