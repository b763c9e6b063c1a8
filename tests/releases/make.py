"""`python -m tests.releases.make` keeps a small catalog of the present format, and its answers.

Run it once for each new format. Files of released formats are never made again.
"""

import gzip
import json
import tempfile
from pathlib import Path
from unittest.mock import patch

from catalog.store.schema import REVISIONS
from tests.samples import GREENSBORO, clear_sky, monthly_table, plain_series, years_of_months
from tests.shell import Shell

HEATER = "--site years --objective hot-water --heater school --temperature 26"
QUESTIONS = (
    "site list", "dataset list", "import list", "radiation roof", "quality roof", "spread years",
    "diagnose", "optima --strategy all", "compare", f"compare {HEATER}",
)  # fmt: skip


def fill(shell):
    station, where = clear_sky(GREENSBORO, "2021-05-31", 33), "--site roof --lat 36.1 --lon -79.95"
    station.loc["2021-06-15":"2021-06-17"] = 0.0
    years = years_of_months()
    for name, content, flags in (
        ("years.csv", years, "--site years --name Dhākā"),
        ("roof.csv", plain_series(station), where),
        ("mended.csv", plain_series(station[48:72] * 0.9 + 0.5), f"{where} --replace"),
        ("mended-years.csv", years.replace("4.3600", "4.4000"), "--site years --replace"),
    ):
        shell.rows("ingest", shell.write(name, content), *flags.split())
    shell.rows(
        "site", "edit", "years", "--region", "Delta", "--horizon", shell.write("h", "0\n5\n9\n5")
    )
    shell.rows("dataset", "exclude", "roof", "--from", "2021-06-10", "--to", "2021-06-12")
    shell.rows("dataset", "correct", "roof", "--from", "2021-06-20", "--offset", -3)
    for twin in ("dhaka", "dacca"):
        shell.rows("ingest", shell.write(f"{twin}.csv", monthly_table(site=twin)))
    shell.rows("site", "merge", "dhaka", "dacca")
    shell.rows("compute", "--strategy", "best-2")
    shell.rows("compute", *HEATER.split())


if __name__ == "__main__":
    kept = Path(__file__).with_name(REVISIONS[-1])
    # So that the station counts as a long series, and every table has rows.
    with (
        tempfile.TemporaryDirectory() as folder,
        patch("catalog.compute.monthly_means.is_long", lambda *_: True),
    ):
        shell = Shell(f"{folder}/catalog.db", Path(folder))
        fill(shell)
        answers = {question: shell.rows(*question.split()) for question in QUESTIONS}
        with kept.with_suffix(".db.gz").open("xb") as file:
            file.write(gzip.compress(Path(shell.url).read_bytes(), mtime=0))
    kept.with_suffix(".json").write_text(
        json.dumps(answers, ensure_ascii=False) + "\n", encoding="utf-8"
    )
