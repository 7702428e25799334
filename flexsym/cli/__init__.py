"""The command line. Each command's work is imported only when it is run, so that --help is quick."""

import sys

from flexsym.core.interrupts import run_interruptibly
from flexsym.core.worker import SHARED, collect_seldom


def _start() -> None:
    collect_seldom()
    if sys.argv[1:2] == ["check"]:
        SHARED.prepare("flexsym.prover.deciding")  # the prover loads on another core, while the claim is read
    from flexsym.cli.app import run_command  # here, since an import too can drop an interrupt

    run_command()


def main() -> None:
    run_interruptibly(_start)
