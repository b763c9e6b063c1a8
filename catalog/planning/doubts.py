"""The opening words of those notes on a result that a query repeats as warnings.

Notes are stored as text, and a query knows these two by their words. So the words must not change,
or the results of earlier releases would lose their warnings. They stand apart from the planner so
that a query can import them without NumPy.
"""

UNTRUSTWORTHY = "not to be trusted"
"""The data's beam and diffuse parts do not add up to their GHI."""
ROUGH = "the yield is rough"
"""A PV yield rests on an assumed air temperature."""
