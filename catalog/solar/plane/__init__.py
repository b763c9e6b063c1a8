"""Light on a tilted plane, and its curve against the tilt."""
