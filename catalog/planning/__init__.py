"""Plans one site under one model, from its data in memory to rows of results."""
