"""The `catalog` command. Each module parses, calls a use case, and prints.

A command imports its heavy use case only when it runs.
"""

import io
import sys
from contextlib import closing
from typing import Any

import click

from catalog.cli.ask import diagnose, one_site, optima, plan, quality, reproduce
from catalog.cli.load import compute, demo, fetch, ingest
from catalog.cli.manage import dataset, db, imports, site
from catalog.cli.share import export, pictures, publish, serve
from catalog.errors import RESUMES, CatalogError, UsageError
from catalog.store.database import Database

_BY_TASK: dict[str, tuple[click.Command, ...]] = {
    "Load data": (demo.demo, ingest.ingest, fetch.fetch, demo.seed, compute.compute),
    "Choose a tilt": (
        plan.plan,
        optima.optima,
        optima.compare,
        one_site.evaluate,
        one_site.spacing,
        one_site.spread,
    ),
    "Check data and methods": (
        diagnose.diagnose,
        quality.quality,
        one_site.radiation,
        reproduce.reproduce,
    ),
    "Share results": (pictures.report, pictures.plot, export.export, publish.publish, serve.serve),
    "Manage the catalog": (site.site, dataset.dataset, imports.import_, db.db),
}


class _Commands(click.Group):
    """The top group, which lists the commands by task and reports their errors."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands by task. On a narrow terminal a summary wraps, and is never cut."""
        width = max(map(len, self.commands))
        for task, commands in _BY_TASK.items():
            rows = [
                (f"{command.name:{width}}", command.get_short_help_str(sys.maxsize))
                for command in commands
            ]
            with formatter.section(task):
                formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, and turn a refusal or an interruption into a message and a status."""
        try:
            return super().invoke(ctx)
        except CatalogError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2 if isinstance(error, UsageError) else 1)
        except KeyboardInterrupt:
            raise click.ClickException(f"Interrupted. {RESUMES}") from None
        except MemoryError:
            raise click.ClickException(f"Out of memory. {RESUMES}") from None
        except OSError as error:
            if isinstance(error, BrokenPipeError):  # as under `| head`; click leaves quietly
                raise
            raise click.ClickException(f"{error.strerror or error}.") from None


@click.group(
    cls=_Commands,
    commands=[command for commands in _BY_TASK.values() for command in commands],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--db",
    metavar="URL|PATH",
    help="A SQLite file or a postgresql:// URL. Default: CATALOG_DB, else ./catalog.db.",
)
@click.version_option(package_name="tilt-catalog")
@click.pass_context
def main(context: click.Context, db: str | None) -> None:
    """At what angle should a solar collector stand, and is it worth moving?

    For the manual, run `catalog serve --manual` and open http://127.0.0.1:8000/manual.

    Each command's --help has examples. Sites such as wa and greensboro come with `catalog demo`.

    \b
    catalog plan Kumasi
    catalog demo
    catalog ingest my-town.epw
    catalog optima --region "Western Africa" --season winter
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Data that go to a file are UTF-8 whatever the locale; a terminal shows what it can.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    context.obj = context.with_resource(closing(Database(db)))
