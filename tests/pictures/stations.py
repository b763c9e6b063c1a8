"""A small network whose findings are set by hand, so that it is the same under any diagnosis."""

from contextlib import closing
from datetime import date

from catalog.quality.findings import Finding, day_of
from catalog.store.database import Database
from catalog.store.findings import set_findings
from tests.samples import GREENSBORO, clear_sky, monthly_table, plain_series

HOSTILE_NAME = "<b>$x$ & y"


def finding(severity, handled, first, last):
    days = (day_of(date.fromisoformat(f"2021-{day}")) for day in (first, last))
    return Finding("any-kind", severity, *days, "It looks wrong.", handled)


def load_network(shell):
    """`sick` has every state, `quiet` has two sound months, and `dhaka` has no real years."""
    place = ("--lat", GREENSBORO[0], "--lon", GREENSBORO[1])
    sick = clear_sky(GREENSBORO, "2021-01-01", 304)
    shell.rows("ingest", shell.write("a.csv", plain_series(sick)), "--site", "sick", *place)
    quiet = shell.write("b.csv", plain_series(sick[:"2021-02-28"]))
    shell.rows("ingest", quiet, "--site", "quiet", "--name", HOSTILE_NAME, *place[:3], -79.5)
    shell.rows("ingest", shell.write("c.csv", monthly_table()))
    shell.rows("dataset", "exclude", "sick", "--from", "2021-07-01", "--to", "2022-07-31")
    shell.rows("dataset", "exclude", "sick", "--from", "2021-08-01", "--to", "2021-12-31", "--undo")
    shell.rows(
        "dataset", "correct", "sick", "--from", "2021-08-03", "--to", "2021-08-05", "--scale", 0.99
    )
    shell.rows("compute")
    findings = [
        finding("note", "still in", "01-01", "10-31"),
        finding("doubt", "still in", "02-10", "03-31"),
        finding("fault", "still in", "03-20", "03-25"),
        finding("fault", "corrected", "04-01", "04-30"),
        finding("fault", "left out", "05-10", "06-02"),
    ]
    with closing(Database(shell.url)) as database, database.writing() as connection:
        set_findings(connection, 1, findings)
        set_findings(connection, 2, [])
    shell.sql("UPDATE dataset SET health = CASE id WHEN 1 THEN 'faulty' ELSE 'sound' END")
