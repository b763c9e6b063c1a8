"""What to expect at a place before any file arrives: its clear sky, climate and neighbours."""
