"""What a user states of the collector, its mount, the sky and the prices."""
