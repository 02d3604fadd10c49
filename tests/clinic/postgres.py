"""A PostgreSQL cluster of the tests' own, on a private socket. Import both fixtures to use `postgres_url`."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest


class Cluster:
    def __init__(self, folder):
        self.folder = folder

    def url(self, database):
        return f"postgresql://pcgweb@/{database}?host={self.folder}"

    def run(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        self.run(f"CREATE DATABASE {name}")
        return self.url(name)


def programs():
    """The folder of the newest installed server, or None."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    return found[-1].parent if found else None


@contextmanager
def running_cluster():
    # A socket's path must be short, and the server refuses to run as root.
    folder, binaries = Path(tempfile.mkdtemp(prefix="pcgweb-pg-")), programs()
    options = {"cwd": folder, "stdout": subprocess.DEVNULL}
    if os.geteuid() == 0:
        shutil.chown(folder, "nobody")
        options["user"] = "nobody"
    try:
        initdb = [binaries / "initdb", "-D", "data", "-U", "pcgweb", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run([*initdb, "--no-locale"], check=True, **options)
        command = [binaries / "postgres", "-D", "data", "-F", "-k", folder, "-h", "", "-p", "5432"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as server:
            try:
                while subprocess.run([binaries / "pg_isready", "-q", "-h", folder, "-p", "5432"]).returncode:
                    assert server.poll() is None, "PostgreSQL did not start"
                    time.sleep(0.05)
                yield Cluster(folder)
            finally:
                server.send_signal(signal.SIGQUIT)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="session")
def postgres():
    if programs() is None:
        pytest.skip("needs PostgreSQL: install Debian's package postgresql")
    with running_cluster() as cluster:
        yield cluster


@pytest.fixture
def postgres_url(postgres):
    """An empty database."""
    return postgres.new_database()
