"""What to expect at a place, before any file of it arrives: its clear sky, climate and neighbours."""
