"""A real PostgreSQL for the tests and the benchmarks.

In order of choice: the server that CATALOG_TEST_POSTGRES names, the system's own binaries,
Debian's build, conda-forge's build. Only `python -m scripts.postgres` installs anything.
"""

import os
import pwd
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from glob import glob
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

VARIABLE = "CATALOG_TEST_POSTGRES"
ROOT = Path(__file__).resolve().parent.parent
USUAL_FOLDERS = (
    "/usr/lib/postgresql/*/bin",
    "/opt/homebrew/opt/postgresql*/bin",
    "/usr/local/opt/postgresql*/bin",
    "/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
    "/usr/pgsql-*/bin",
)
WAYS_OUT = f"""Do one of these, then try again:
  - install PostgreSQL's server: `sudo apt-get install postgresql`, `brew install postgresql`
    or `sudo dnf install postgresql-server`. It need not be running;
  - put micromamba, mamba or conda on the PATH, and `make test` installs conda-forge's build;
  - name a server on which you may create databases:
    {VARIABLE}=postgresql://USER:PASSWORD@HOST:PORT/postgres"""

APT_INSTALL = """apt-get update -qq || true
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends"""
# Debian's package would also create a cluster and start it at every boot.
_APT_SCRIPT = f"""set -e
setting=/etc/postgresql-common/createcluster.d/tilt-catalog.conf
trap 'rm -f $setting' EXIT
mkdir -p "${{setting%/*}}"
echo 'create_main_cluster = false' > $setting
{APT_INSTALL} postgresql"""


class PostgresError(Exception):
    """The message says what to do."""


@dataclass(frozen=True)
class Server:
    """A running server. Our databases on it all start with `prefix`."""

    address: URL
    prefix: str = ""

    def url(self, name: str) -> str:
        """Of a database that need not exist."""
        return self.address.set(database=self.prefix + name).render_as_string(hide_password=False)

    def execute(self, statement: str | sql.Composed) -> list[tuple[Any, ...]]:
        address = self.address.render_as_string(hide_password=False)
        with psycopg.connect(address, autocommit=True, connect_timeout=10) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def copy(self, source_url: str, target_url: str) -> None:
        """Nobody may be connected to the source."""
        names = (sql.Identifier(str(make_url(url).database)) for url in (target_url, source_url))
        self.execute(sql.SQL("CREATE DATABASE {} TEMPLATE {}").format(*names))

    def drop(self, url: str) -> None:
        name = sql.Identifier(str(make_url(url).database))
        self.execute(sql.SQL("DROP DATABASE IF EXISTS {} (FORCE)").format(name))


@dataclass(frozen=True)
class Cluster:
    """A server of our own. It listens only on a socket in its folder, which is closed to others."""

    binaries: Path
    folder: Path

    @property
    def server(self) -> Server:
        query = {"host": str(self.folder), "port": "5432"}
        return Server(URL.create("postgresql", "postgres", database="postgres", query=query))

    def create(self, settings: Mapping[str, str]) -> None:
        hand_to_server(self.folder)
        self._run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "-N")
        ours = {"listen_addresses": "", "unix_socket_directories": self.folder, "port": 5432}
        with (self.folder / "data" / "postgresql.conf").open("a") as file:
            file.writelines(f"{key} = '{value}'\n" for key, value in {**ours, **settings}.items())

    def start(self) -> None:
        self._run("pg_ctl", "start", "--wait", "--log", "log")

    def stop(self, mode: str = "fast") -> None:
        if (self.folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--wait", "--mode", mode)

    def _run(self, program: str, *arguments: str) -> None:
        result = subprocess.run(
            [self.binaries / program, *arguments, "-D", self.folder / "data"],
            cwd=self.folder,
            env=os.environ | {"LC_ALL": "C"},
            capture_output=True,
            text=True,
            **as_server_user(),
        )
        if result.returncode:
            log = self.folder / "log"
            told = result.stderr + (log.read_text() if log.exists() else "")
            raise PostgresError(f"{self.binaries / program} failed:\n{told}{WAYS_OUT}")


@contextmanager
def server(settings: Mapping[str, str] | None = None) -> Iterator[Server]:
    """The named server, else one started here with these settings. No database of ours stays."""
    if (named := named_server()) is None:
        with cluster(settings) as private:
            yield private.server
        return
    try:
        yield named
    finally:
        for (name,) in named.execute("SELECT datname FROM pg_database"):
            if name.startswith(named.prefix):
                named.drop(named.url(name.removeprefix(named.prefix)))


@contextmanager
def cluster(settings: Mapping[str, str] | None = None) -> Iterator[Cluster]:
    """A server started here, whatever the variable says."""
    if (binaries := find_binaries()) is None:
        raise PostgresError(f"PostgreSQL is not found. `make test` tries to install it. {WAYS_OUT}")
    # Not in TMPDIR: a socket's path must be short, and the server's user must reach it.
    with tempfile.TemporaryDirectory(prefix="catalog-pg-", dir="/tmp") as folder:
        private = Cluster(binaries, Path(folder))
        try:
            private.create(settings or {})
            private.start()
            yield private
        finally:
            private.stop("immediate")


def named_server() -> Server | None:
    """One that is named and does not serve is an error, never a reason to use another."""
    if not (text := os.environ.get(VARIABLE)):
        return None
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or not url.drivername.startswith("postgres") or "@" in (url.host or ""):
        raise PostgresError(f"Write {VARIABLE} as postgresql://USER:PASSWORD@HOST:PORT/postgres.")
    address = url.set(drivername="postgresql", database=url.database or "postgres")
    named = Server(address, prefix=f"catalog_{secrets.token_hex(6)}_")
    try:
        rights = named.execute("SELECT rolcreatedb OR rolsuper FROM pg_roles WHERE rolname = user")
    except psycopg.Error as error:
        cause = str(error).partition("\n")[0]
        raise PostgresError(
            f"Cannot use the server that {VARIABLE} names: {cause}\n"
            "Start it, correct the variable, or unset it to use a server started here."
        ) from None
    if rights != [(True,)]:
        raise PostgresError(f"The user in {VARIABLE} needs the right CREATEDB.")
    return named


def find_binaries() -> Path | None:
    """The first folder with a whole server: client packages bring `pg_config` without one."""
    for folder in _candidates():
        programs = (folder / name for name in ("initdb", "pg_ctl", "postgres"))
        if all(os.access(path, os.X_OK) for path in programs) and _server_can_reach(folder):
            return folder
    return None


def _candidates() -> Iterator[Path]:
    if initdb := shutil.which("initdb"):
        yield Path(initdb).resolve().parent
    if pg_config := shutil.which("pg_config"):
        asked = subprocess.run([pg_config, "--bindir"], capture_output=True, text=True)
        if asked.returncode == 0:
            yield Path(asked.stdout.strip())
    for pattern in USUAL_FOLDERS:
        yield from map(Path, sorted(glob(pattern), key=_version, reverse=True))  # noqa: PTH207
    yield _conda_folder() / "bin"


def _version(folder: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", folder)]


def hand_to_server(path: Path) -> None:
    if user := _server_user():
        os.chown(path, user.pw_uid, user.pw_gid)


def as_server_user() -> dict[str, Any]:
    """The arguments with which `subprocess` starts a server."""
    user = _server_user()
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []} if user else {}


def _server_user() -> pwd.struct_passwd | None:
    """PostgreSQL refuses to run as root."""
    return pwd.getpwnam("nobody") if os.geteuid() == 0 else None


def _server_can_reach(folder: Path) -> bool:
    return not _server_user() or all(path.stat().st_mode & 1 for path in (folder, *folder.parents))


def _conda_folder() -> Path:
    """In the clone, unless that lies where only root may look."""
    if _server_can_reach(ROOT):
        return ROOT / ".venv" / "postgresql"
    return Path("/var/cache/tilt-catalog/postgresql")


def apt_command(script: str) -> list[str] | None:
    """The command that runs the script as root, if there is apt-get and no password is needed."""
    if not shutil.which("apt-get"):
        return None
    if os.geteuid() == 0:
        return ["sh", "-c", script]
    if shutil.which("sudo") and attempt(["sudo", "-n", "true"]).returncode == 0:
        return ["sudo", "-n", "sh", "-c", script]
    return None


def _installers() -> Iterator[tuple[str, list[str]]]:
    if command := apt_command(_APT_SCRIPT):
        yield "the system's package postgresql with apt-get, without a cluster", command
    for conda in filter(shutil.which, ("micromamba", "mamba", "conda")):
        folder = _conda_folder()
        create = [conda, "create", "-y", "-p", str(folder), "--override-channels"]
        what = f"conda-forge's postgresql with {conda} into {folder}"
        yield what, [*create, "-c", "conda-forge", "postgresql"]


def attempt(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def provide() -> str:
    """Install PostgreSQL if need be, and say which one will be used."""
    if named := named_server():
        return f"PostgreSQL {named.execute('SHOW server_version')[0][0]}, named by {VARIABLE}."
    binaries = find_binaries() or _install()
    version = attempt([str(binaries / "postgres"), "--version"]).stdout.strip()
    return f"PostgreSQL {version.removeprefix('postgres (PostgreSQL) ')}, from {binaries}."


def _install() -> Path:
    for what, command in _installers():
        print(f"Installing {what}.", flush=True)
        told = attempt(command).stdout
        if binaries := find_binaries():
            return binaries
        print("That gave no server:", *told.splitlines()[-10:], sep="\n  ", flush=True)
    raise PostgresError(f"PostgreSQL is not found, and cannot be installed from here. {WAYS_OUT}")


if __name__ == "__main__":
    try:
        print(provide())
    except PostgresError as error:
        sys.exit(f"Error: {error}")
