"""Change and keep a catalog: sites, corrections, backups and checks."""
