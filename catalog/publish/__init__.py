"""A selection as a static archive that can be cited."""
