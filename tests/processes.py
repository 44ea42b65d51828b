"""Servers and long commands for tests, all on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import yaml

ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
TINY_PROFILE = {
    "label": {"families": {"benchmark": 15, "sp1": 5}, "scenarios": 10},
    "features": {"sample_lengths": [4, 10]},
    "train": {"classifiers": ["logistic", "decision_tree"]},
    "explain": {"rows": 5, "training_seeds": 1},
    "compare": {
        "families": {"benchmark": 2},
        "fresh_scenarios": 20,
        "sample_lengths": [4, 10],
        "methods": ["hedging"],
    },
}


def write_params(folder, title="tiny", **sections):
    profile = {
        name: TINY_PROFILE.get(name, {}) | sections.get(name, {})
        for name in {*TINY_PROFILE, *sections}
    }
    content = {"profile": title, "output": str(folder / "runs"), "profiles": {title: profile}}
    (folder / "params.yaml").write_text(yaml.safe_dump(content), encoding="utf-16")
    return folder / "params.yaml"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if result := condition():
                return result
        time.sleep(0.05)
    raise TimeoutError


def has_ended(process_id):
    """An orphan that no one has buried counts too."""
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def running(*command, cwd=None, stderr=None, **environment):
    process = subprocess.Popen(
        list(map(str, command)),
        cwd=cwd,
        stderr=stderr,
        env=ENVIRONMENT | environment,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def dask_cluster(*folders):
    """With a worker of one thread in each folder."""
    from distributed import Client

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    worker = ("dask", "worker", address, "--nthreads", 1, "--no-nanny", *LOOPBACK)
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            running("dask", "scheduler", "--port", port, *LOOPBACK, cwd=folders[0])
        )
        workers = [
            stack.enter_context(running(*worker, cwd=folder, L2O_THREADS="1")) for folder in folders
        ]
        with Client(address, timeout=120) as client:
            client.wait_for_workers(len(workers), timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)
