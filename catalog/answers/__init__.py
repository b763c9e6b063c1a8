"""What every command returns: flat rows of typed fields, with notes and warnings."""
