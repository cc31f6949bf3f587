"""A real Dask scheduler and two worker processes, on loopback."""

import subprocess
import sys
import time

import pytest
from distributed import Client, LocalCluster

from codemark.base.progress import Progress
from codemark.verifying import pipeline


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **options) as scheduler, Client(scheduler) as client:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "dask", "worker", address, "--host=127.0.0.1"]
        command += [
            "--no-nanny",
            "--nthreads=1",
            "--no-dashboard",
            "--dashboard-address=127.0.0.1:0",
        ]
        folder = tmp_path_factory.mktemp("workers")
        processes = {
            name: subprocess.Popen(
                [*command, "--name", name], cwd=folder, stderr=subprocess.DEVNULL
            )
            for name in ("first", "second")
        }
        try:
            client.wait_for_workers(2, timeout=90)
            yield address, client, processes
        finally:
            for process in processes.values():
                process.kill()
                process.wait()


@pytest.fixture
def scan(project, library, marked, key):
    files = {f"{name}.py": path.read_bytes() for name, path in list(library.items())[10:70]}
    root = project({**files, "copy.py": marked, "logo.png": bytes(99)})

    def run(progress=None, **options):
        request = pipeline.Request([str(root)], [key], **options)
        return pipeline.run(request, progress or Progress()).result

    return run


def test_the_result_is_the_local_one_even_if_a_worker_is_killed(cluster, scan, key, monkeypatch):
    address, client, processes = cluster
    local = scan()
    assert local.verdict == "marked"

    sent, submit = [], Client.submit
    with monkeypatch.context() as patch:
        patch.setattr(Client, "submit", lambda *a, **k: sent.append(a[1:]) or submit(*a, **k))
        assert scan(scheduler=address) == local
    assert len(sent) > 3
    assert not any(secret in repr(sent) for secret in (key.secret.hex(), repr(key.secret), "Key()"))

    class Killer(Progress):
        """Kills a worker once results have begun to arrive and it still has files to read."""

        killed = None

        def advance(self, steps=1):
            for _ in range(200 if steps > 1 and not self.killed else 0):
                if busy := [worker for worker, tasks in client.processing().items() if tasks]:
                    self.killed = client.scheduler_info()["workers"][busy[0]]["name"]
                    processes[self.killed].kill()
                    return
                time.sleep(0.01)

    killer = Killer()
    assert scan(killer, scheduler=address) == local
    assert processes[killer.killed].wait() == -9


def test_a_bad_address_is_an_error(cli, project):
    project({"a.py": "x = 1\n"})
    done = cli("verify", "a.py", "--scheduler", "nonsense://127.0.0.1")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "no Dask scheduler answers" in done.stderr
