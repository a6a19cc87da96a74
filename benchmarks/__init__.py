"""Measurements behind the figures in docs/. Run each as ``python -m benchmarks.NAME``."""

import os

# Replications run in parallel already, and small matrices only lose from more threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
