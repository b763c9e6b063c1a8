"""Limit how much of a dataset one request may work on."""

from catalog.assumptions.model import Model
from catalog.errors import TooMuchWorkError
from catalog.query.one_site import one_target
from catalog.store.database import Connection
from catalog.store.radiation.monthly import load_months_by_year
from catalog.store.radiation.records import has_more_records
from catalog.store.results.targets import Target
from catalog.web.archive import Archive

MOST_RECORDS = 6_000_000
"""One request may work on ten years of minutes, and a little more."""
_COSTLY_FACTOR = 10
"""The limit is so many times lower for rows, bifacial planes and the best azimuth."""
MOST_SIMULATED_YEARS = 5


def workable_target(
    archive: Archive, site: str, dataset: str | None, model: Model | None = None
) -> Target:
    """Return the site's dataset, unless it is too large for one request under that model."""
    with archive.database.reading() as connection:
        target = one_target(connection, site, dataset, model)
        require_workable(connection, target, model or Model())
    return target


def require_workable(connection: Connection, target: Target, model: Model) -> None:
    """Raise `TooMuchWorkError` if the dataset has too many records or years for that model."""
    if not target.real_years:
        return
    is_costly = model.azimuth == "best" or model.mount != Model().mount
    most = MOST_RECORDS // _COSTLY_FACTOR if is_costly else MOST_RECORDS
    if has_more_records(connection, target.dataset_id, most):
        raise TooMuchWorkError(
            f"This dataset has over {most:,} records, too many for one such request. "
            f"Use the command line, as in `catalog report {target.site}`."
        )
    if not (model.is_simulated or model.is_weathered):
        return
    if len(load_months_by_year(connection, target.dataset_id)) > 12 * MOST_SIMULATED_YEARS:
        raise TooMuchWorkError(
            f"One request simulates at most {MOST_SIMULATED_YEARS} years, and this dataset has "
            "more. Use the command line; /api/v1/optima shows what it has computed."
        )
