"""Find a sick sensor, a wrong clock or a wrong place, from possible values."""
