"""The `serve` command starts the web pages and the HTTP API."""

from typing import Any

import click

from catalog.store.database import Database


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="The port to listen on; 0 takes any free one.",
)
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    default=1,
    show_default=True,
    help="How many processes answer requests.",
)
@click.option("--root-path", default="", metavar="/PATH", help="The prefix that a proxy strips.")
@click.option("--uploads", is_flag=True, help="Let visitors upload a file, and see its plan.")
@click.option(
    "--upload-mb", type=float, default=25, show_default=True, help="The largest upload, in MB."
)
@click.option(
    "--upload-seconds",
    type=float,
    default=60,
    show_default=True,
    help="The time allowed for each upload.",
)
@click.option("--manual", is_flag=True, help="Serve only the manual, which needs no catalog.")
@click.pass_obj
def serve(database: Database, /, **flags: Any) -> None:
    """Serve the catalog as web pages and an HTTP API.

    The manual is at /manual, and the API is described at /docs.

    If CATALOG_TOKEN is set in the environment, every request needs that token. The server only
    reads, unless it has --uploads and CATALOG_WRITE_TOKEN: then that token's holder can store a
    file.

    \b
    catalog serve --port 8000
    catalog serve --manual
    """
    from catalog.web import server

    server.serve(database, say=lambda text: click.echo(text, err=True), **flags)
