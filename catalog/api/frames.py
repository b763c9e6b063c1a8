"""Turn a use case's answer into a DataFrame, warnings or an exception."""

import warnings

import pandas as pd

from catalog.answers.answer import Answer
from catalog.assumptions.model import Model
from catalog.assumptions.tariff import tariff_notes
from catalog.errors import CatalogError, CatalogWarning

_USERS_STACK_LEVEL = 3
"""A warning points at the user's line: `as_frame` is level 1, and the public method is level 2."""


def as_frame(answer: Answer, model: Model | None = None) -> pd.DataFrame:
    """Return the answer's rows and issue its warnings, or raise if it has failures.

    Its notes go into `attrs["notes"]`, after what was read from the model's prices and loads.
    A public method must call this directly, or the warnings point at the wrong line.
    """
    if answer.failures:
        raise CatalogError("\n".join(answer.failures))
    for text in answer.warnings:
        warnings.warn(text, CatalogWarning, stacklevel=_USERS_STACK_LEVEL)
    frame = pd.DataFrame(answer.rows, columns=list(answer.fields))
    frame.attrs["notes"] = [*(tariff_notes(model) if model else ()), *answer.notes]
    return frame
