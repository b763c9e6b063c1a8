"""How the notes on a result begin that must also be told as warnings."""

UNTRUSTWORTHY = "not to be trusted"
ROUGH = "the yield is rough"
