"""Sweeps on a real Dask cluster, and through dask-jobqueue where a Slurm is at hand."""

import os
import shutil
import signal
import subprocess
import threading
import time

import numpy as np
import pytest
from dask_jobqueue import SLURMCluster
from distributed import Client
from test_gpkit_sweeps import assert_right, field_sweep

AREAS, DEPTHS = np.linspace(100, 900, 30), (5, 25)


def sweep_with_a_loss_halfway(client, folder, end_a_worker):
    stored_at_loss = []

    def wait_and_end():
        deadline = time.monotonic() + 120
        while len(list(folder.glob("*.json"))) < 30 and time.monotonic() < deadline:
            time.sleep(0.002)
        stored_at_loss.append(len(list(folder.glob("*.json"))))
        end_a_worker()

    thread = threading.Thread(target=wait_and_end)
    thread.start()
    study = field_sweep(AREAS, DEPTHS, executor=client.get_executor(), folder=folder)
    thread.join()
    assert_right(study, AREAS, DEPTHS)
    assert stored_at_loss[0] < len(list(folder.glob("*.json"))) == 60


def test_dask_with_a_worker_killed_halfway(tmp_path):
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        victim = min(client.run(os.getpid).values())
        sweep_with_a_loss_halfway(client, tmp_path, lambda: os.kill(victim, signal.SIGKILL))


@pytest.mark.skipif(
    not (shutil.which("sbatch") and "SLURM_CONF" in os.environ), reason="needs Slurm"
)
def test_slurm_with_a_job_cancelled_halfway(tmp_path):
    scheduler = {"host": "127.0.0.1", "dashboard_address": None}
    options = {"log_directory": str(tmp_path / "logs"), "scheduler_options": scheduler}
    with SLURMCluster(cores=1, memory="2GB", **options) as cluster, Client(cluster) as client:
        cluster.scale(jobs=2)
        client.wait_for_workers(2, timeout=120)
        jobs = client.run(lambda: os.environ["SLURM_JOB_ID"]).values()
        cancel = ["scancel", min(jobs)]
        sweep_with_a_loss_halfway(client, tmp_path, lambda: subprocess.run(cancel, check=True))
