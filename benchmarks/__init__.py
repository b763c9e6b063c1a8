"""These benchmarks measure accuracy on real data, and speed against other tools."""
