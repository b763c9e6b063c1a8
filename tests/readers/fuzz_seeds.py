"""Write small tables of many shapes, from which the fuzzer starts.

python -m tests.readers.fuzz_seeds FOLDER
"""

import json
import sys
from pathlib import Path

from catalog.timeseries.periods import MONTHS
from tests.readers.test_grids import AXES, DECOYS, DHAKA, KWH, TOWNS, table, text_of
from tests.samples import clear_sky, many_sites, plain_series, years_of_months


def tables():
    """Yield the text of each table. All hold values that are plausible at Dhaka."""
    for number, axis in enumerate(AXES.values()):
        yield table({"Month": axis, "GHI (kWh/m2/day)": KWH}, across=number % 2 == 1)
    towns = {name: values.round(2) for name, values in TOWNS.items()}
    years = [[year, *(KWH * factor).round(2)] for year, factor in ((2018, 0.97), (2019, 1.03))]
    with_totals = text_of([["Year", *MONTHS, "Mean"], *([*row, 4.65] for row in years)], ";")
    for across in (False, True):
        yield table({"Month": MONTHS, **DECOYS, "H (MJ/m2)": (KWH * 3.6).round(1)}, across=across)
        yield table({"Month": MONTHS, **towns}, delimiter="\t", across=across)
    yield with_totals.replace(".", ",")
    yield f"Dhaka, 23.7 N 90.4 E\nGlobal radiation\n{with_totals}\nTemperature\n{with_totals}"
    yield text_of([["", "Month", "GHI", ""], *(["", *row, ""] for row in zip(MONTHS, KWH))], "|")  # noqa: B905
    yield text_of([["Day", *MONTHS], *([day, *KWH] for day in range(1, 29))])
    yield " ".join(map(str, KWH))
    yield json.dumps({"ghi": dict(zip(MONTHS, KWH, strict=True))})
    yield years_of_months()
    yield many_sites(3)
    yield plain_series(clear_sky(DHAKA, "2021-06-01", 2))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(tables()):
        (folder / f"table-{number}").write_text(text, encoding="utf-8")
