"""Publish a selection of sites as a static archive that can be cited."""
