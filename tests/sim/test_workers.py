# SPDX-License-Identifier: GPL-3.0-or-later
"""One seed gives one file, wherever it runs and whatever is killed. Servers bind to loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from gnuradio.declip import sim

from support.command import declip_command, refusal
from support.flow import wait_until

SCENARIO = """
waveform = { fft_len = 600, carriers = 300, constellation = "64qam" }
amplifier = { ibo_db = 1 }
receivers = [{ kind = "cnc", iterations = 6 }]
sweep = { fading = ["none", "rayleigh"], snr_db = [20, 25, 26, 27, 60] }
stop = { errors = 3000, bits = 1.5e8 }
"""
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    path = tmp_path_factory.mktemp("scenario") / "link.toml"
    path.write_text(SCENARIO)
    return path


@pytest.fixture(scope="module")
def expected(scenario):
    sim.simulate(scenario, scenario.parent / "alone")
    return (scenario.parent / "alone/results.csv").read_bytes()


@contextmanager
def started(*command):
    with subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def batches_saved(out):
    path = out / "progress.json"
    return sum(point["batches"] for point in json.loads(path.read_text())) if path.exists() else 0


def workers_of(process):
    children = psutil.Process(process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def test_a_killed_run_goes_on_from_where_it_was(scenario, expected, tmp_path):
    saved = 0
    for options in ((), ("--workers", 2)):
        with started("declip", "simulate", scenario, "--out", tmp_path, *options) as run:
            wait_until(lambda least=saved: batches_saved(tmp_path) > least)
            orphans = workers_of(run)
        saved = batches_saved(tmp_path)
        assert not (tmp_path / "results.csv").exists()
    assert len(orphans) == 2
    wait_until(lambda: all(not p.is_running() or p.status() == "zombie" for p in orphans))

    (tmp_path / ".results.csv.0123abcd.partial").write_text("cut off")
    bits_done = []
    sim.simulate(scenario, tmp_path, progress=lambda done, _: bits_done.append(done))
    assert bits_done[0] > 0
    assert (tmp_path / "results.csv").read_bytes() == expected
    assert len(list(tmp_path.iterdir())) == 4


def test_a_lost_local_worker_loses_nothing(scenario, expected, tmp_path):
    with started("declip", "simulate", scenario, "--out", tmp_path, "--workers", 2) as run:
        wait_until(lambda: batches_saved(tmp_path) > 0)
        workers_of(run)[0].kill()
        assert not (tmp_path / "results.csv").exists()
        assert run.wait(120) == 0
    assert (tmp_path / "results.csv").read_bytes() == expected


ENDLESS_BATCHES = """
import os, signal, sys, threading
from gnuradio.declip import cli
from gnuradio.declip.sim import _processes

def never_return(batch):
    os.write(1, b"busy\\n")
    threading.Event().wait()

# A worker imports this file too.
_processes.run_batch = never_return
if __name__ == "__main__":
    # A test runner in the background ignores some of them.
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    sys.exit(cli.main())
"""


@pytest.mark.parametrize(
    ("number", "send", "are_busy"),
    [
        (signal.SIGINT, os.killpg, True),
        (signal.SIGINT, os.killpg, False),
        (signal.SIGTERM, os.kill, True),
        (signal.SIGHUP, os.killpg, False),
    ],
    ids=["Ctrl-C", "Ctrl-C while they start", "kill", "a closed terminal"],
)
def test_a_signal_ends_the_workers_without_waiting_for_their_batches(
    number, send, are_busy, scenario, tmp_path
):
    (script := tmp_path / "endless.py").write_text(ENDLESS_BATCHES)
    out = tmp_path / "out"
    command = [sys.executable, script, "simulate", scenario, "--out", out, "--workers", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as run:
        try:
            wait_until(lambda: len(workers_of(run)) == 2)
            workers = workers_of(run)
            for _ in workers * are_busy:
                assert "busy" in run.stdout.readline()
            send(run.pid, number)
            # The pipes close only when every process that has inherited them has ended.
            errors = run.communicate(timeout=60)[1]
        finally:
            run.kill()
    assert run.returncode == 128 + number
    assert [line for line in errors.splitlines() if not line.startswith("link.toml: ")] == []
    assert not any(worker.is_running() for worker in workers)
    assert {path.name for path in out.iterdir()} <= {"run.json", "scenario.toml", "progress.json"}


@pytest.fixture
def cluster(tmp_path):
    """A Dask scheduler's address and process, and its two workers' processes."""
    from distributed import Client

    contact = tmp_path / "scheduler.json"
    join = ("dask", "worker", "--scheduler-file", contact, "--no-nanny", "--nthreads", 1, *LOOPBACK)
    with (
        started("dask", "scheduler", "--port", 0, "--scheduler-file", contact, *LOOPBACK) as head,
        started(*join) as first,
        started(*join) as second,
    ):
        with Client(scheduler_file=str(contact), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, head, (first, second)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_file(
    cluster, scenario, expected, tmp_path
):
    address, _, workers = cluster
    out = tmp_path / "out"
    with started("declip", "simulate", scenario, "--out", out, "--scheduler", address) as run:
        wait_until(lambda: batches_saved(out) > 20)
        workers[0].kill()
        assert not (out / "results.csv").exists()
        assert run.wait(120) == 0
    assert (out / "results.csv").read_bytes() == expected


def test_a_lost_scheduler_ends_the_run_and_keeps_its_progress(
    cluster, scenario, expected, tmp_path
):
    address, scheduler, _ = cluster
    command = ("simulate", scenario, "--out", tmp_path / "out")
    with started("declip", *command, "--scheduler", address) as run:
        wait_until(lambda: batches_saved(tmp_path / "out") > 0)
        scheduler.kill()
        assert run.wait(120) == 1
    assert "no Dask scheduler answers" in refusal(*command, "--scheduler", address)
    assert declip_command(*command, "--workers", 2).returncode == 0
    assert (tmp_path / "out/results.csv").read_bytes() == expected
