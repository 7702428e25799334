"""The first release as a peer. It is taken from this clone's history, and its command line needs Typer."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
COMMIT = "25487f4"


@contextmanager
def first_release() -> Iterator[Path]:
    packed = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)


def timed(*args: str, folder: Path = ROOT) -> tuple[float, str]:
    """The clock time and the output of Python with these arguments, and with the flexsym of this folder."""
    environment, began = {**os.environ, "PYTHONPATH": str(folder)}, time.perf_counter()
    done = subprocess.run([sys.executable, *args], cwd=folder, env=environment, stdout=subprocess.PIPE, check=True)
    return time.perf_counter() - began, done.stdout.decode()
