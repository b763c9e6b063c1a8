"""A selection as a static archive that can be cited.

May import `pictures`, `query` and all below them.
"""
