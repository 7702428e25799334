"""Measurements, each beside a peer in the same run. docs/benchmarks.md gives the commands and the figures."""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # idle BLAS threads would add to a peer's processor time
