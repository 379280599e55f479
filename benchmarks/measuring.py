"""What the benchmarks measure with."""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter
from typing import NamedTuple


def timed(work):
    """The result, and the seconds on the clock."""
    start = perf_counter()
    return work(), perf_counter() - start


def peak_megabytes(usage=None):
    usage = usage or resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


class Usage(NamedTuple):
    """What a process took. `failure` says why it did not end well, if it did not."""

    seconds: float
    megabytes: float
    failure: str | None = None


def usage_of(command, limit):
    """The CPU time of all its threads and its peak memory. It is stopped after `limit` seconds on the clock."""
    # On Linux a process starts with the peak memory of the one that started it, so a small one starts it.
    return in_fresh_process(_usage_of, list(map(str, command)), limit)


def _usage_of(command, limit):
    with tempfile.TemporaryFile() as errors:
        child, start = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors), perf_counter()
        timer = threading.Timer(limit, child.kill)
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
        finally:
            timer.cancel()
        child.returncode, failure = os.waitstatus_to_exitcode(status), None
        if child.returncode and perf_counter() - start >= limit:
            failure = f"stopped at {limit:g} s"
        elif child.returncode:
            errors.seek(0)
            print(f"{command[0]}: {errors.read().decode(errors='replace')[-1000:]}", file=sys.stderr)
            failure = f"failed with status {child.returncode}"
    return Usage(usage.ru_utime + usage.ru_stime, peak_megabytes(usage), failure)
