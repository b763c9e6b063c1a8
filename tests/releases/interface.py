"""What programs can depend on: commands, flags, fields, routes, views, and importable names.

`python -m tests.releases.interface FILE` records it. Do that once for each release.
"""

import ast
import inspect
import json
import sys
import tempfile
import typing
from contextlib import chdir, closing
from pathlib import Path

import click
import sqlalchemy

import catalog
from catalog.cli import main
from catalog.store.database import Database
from catalog.web.app import application
from tests.samples import GREENSBORO, clear_sky, plain_series, years_of_months
from tests.shell import Shell

HEATER = "--objective hot-water --temperature 26"
# In an order in which each can run, and between them with every field.
RUNS = (
    "demo", "seed", "ingest years.csv --site years", "compute", "optima --near 0,0",
    "optima --group-by region", "optima --group-by country", "compare --near 0,0",
    "evaluate wa --tilt 9", f"evaluate wa --tilt 9 {HEATER}",
    "evaluate wa --tilt 9 --objective pv --temperature 26",
    "evaluate wa --tilt 9 --objective worst-month", "radiation wa", "spread years", "quality miami",
    "plot wa --kind tilt", "report wa", "reproduce dhaka", "export sites -o sites.csv",
    "site add new --lat 1 --lon 1", "site edit new --name New", "site list --near 0,0",
    "site show wa", "site remove new", "dataset list",
    "dataset exclude years --from 2019-01-01 --to 2019-01-02", "import list", "import undo 2",
    "dataset remove wa study", "db status", "db upgrade", "db check --sample 1",
    "db backup backup.db", "db copy copy.db",
    "plan Kumasi", "plan miami --objective pv", "spacing miami", "publish archive --site miami",
    "ingest roof.csv --site roof --lat 36.1 --lon -79.95", "diagnose roof",
    "dataset correct roof --scale 1.01", "ingest years.csv --site years --name Years",
    "ingest years.csv --site years --dataset long --kind satellite",
    "dataset combine years --measured monthly-table --long-term long",
)  # fmt: skip


def interface(folder):
    """Sets of names, each under what it belongs to."""
    shell = Shell(str(folder / "catalog.db"), folder)
    shell.write("years.csv", years_of_months())
    station = clear_sky(GREENSBORO, "2021-05-31", 33)
    station.loc["2021-06-15":"2021-06-17"] = 0.0
    shell.write("roof.csv", plain_series(station))
    with chdir(folder):
        found = {f"fields of {run}": list(shell.rows(*run.split())[0]) for run in RUNS}
    found |= dict(_flags(main, "catalog")) | dict(_python())
    with closing(Database(shell.url)) as database:
        inspector = sqlalchemy.inspect(database.engine)
        for view in inspector.get_view_names():
            found[f"view {view}"] = [column["name"] for column in inspector.get_columns(view)]
        return found | dict(_routes(application(database)))


def defined_names():
    """By module, the public names that it defines."""
    root, found = Path(catalog.__file__).parent, {}
    for path in sorted(root.rglob("*.py")):
        module = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        names = []
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                names.append(node.name)
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                targets = getattr(node, "targets", None) or [node.target]
                names += [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
        found[module.removesuffix(".__init__")] = [n for n in names if not n.startswith("_")]
    return found


def _flags(command, path):
    options = [p for p in command.params if isinstance(p, click.Option)]
    yield path, [flag for option in options for flag in option.opts]
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from _flags(subcommand, f"{path} {name}")


def _python():
    yield "catalog.__all__", catalog.__all__
    methods = {f"Catalog.{k}": v for k, v in inspect.getmembers(catalog.Catalog) if k[0] != "_"}
    for name, function in (methods | {"open": catalog.open, "optimize": catalog.optimize}).items():
        arguments = []
        for position, parameter in enumerate(inspect.signature(function).parameters.values()):
            if parameter.kind is parameter.VAR_KEYWORD:
                arguments += typing.get_args(parameter.annotation)[0].__annotations__
            elif parameter.kind is parameter.KEYWORD_ONLY:
                arguments.append(parameter.name)
            else:
                arguments += [parameter.name, f"{parameter.name}@{position}"]
        yield f"arguments of {name}", arguments


def _routes(app):
    yield "routes", [route.path for route in app.routes]
    for path, methods in app.openapi()["paths"].items():
        operation = methods["get"]
        yield (
            f"parameters of {path}",
            [parameter["name"] for parameter in operation.get("parameters", ())],
        )
        body = operation["responses"]["200"]["content"]["application/json"]["schema"]
        row = body.get("properties", {}).get("rows", {}).get("items", body)
        yield f"fields of {path}", list(row.get("properties", ()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"interface": interface(Path(scratch)), "modules": defined_names()}
    as_text = {k: {owner: " ".join(names) for owner, names in v.items()} for k, v in parts.items()}
    with Path(sys.argv[1]).open("x", encoding="utf-8") as file:
        file.write(json.dumps(as_text, indent=0) + "\n")
