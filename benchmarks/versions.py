"""Measuring a version of the code, this checkout or an earlier commit, in a process of its own."""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

HERE = Path(__file__).resolve().parent


class Cost(NamedTuple):
    """What a measurement took, and the revenue or bound that it found."""

    seconds: float
    cpu_seconds: float
    gigabytes: float
    figure: float | None


class Version(NamedTuple):
    """A copy of the code, and the folder of its caches."""

    code: Path
    caches: Path

    def script_cost(self, script: str, task: dict[str, Any]) -> Cost:
        """Run a script of this folder that takes a task and prints its cost, both as JSON."""
        _, printed = self.watched([str(HERE / script), json.dumps(task)], sample_memory=False)
        return Cost(**json.loads(printed.splitlines()[-1]))

    def watched(self, arguments: list[str], sample_memory: bool) -> tuple[Cost, str]:
        """Run Python on this version, and return its cost and what it printed.

        The sampled memory is the peak of the sum over its processes.
        """
        command = [sys.executable, *arguments]
        environment = os.environ | {
            "PYTHONPATH": str(self.code),
            "NUMBA_CACHE_DIR": str(self.caches / "loops"),
            "MENUMATCH_CACHE_DIR": str(self.caches / "cities"),
        }
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            started, peak_bytes = time.perf_counter(), 0
            process = psutil.Popen(
                command, env=environment, cwd=self.code, stdout=output, stderr=errors
            )
            while True:
                ended, status, usage = os.wait4(process.pid, os.WNOHANG if sample_memory else 0)
                if ended:
                    break
                with suppress(psutil.Error):
                    family = process, *process.children(recursive=True)
                    peak_bytes = max(peak_bytes, sum(map(_memory, family)))
                time.sleep(0.1)
            seconds = time.perf_counter() - started
            output.seek(0)
            errors.seek(0)
            if status:
                sys.exit(f"{' '.join(command)} failed in {self.code}:\n{errors.read()}")
            cpu_seconds = usage.ru_utime + usage.ru_stime
            return Cost(seconds, cpu_seconds, peak_bytes / 1e9, figure=None), output.read()


def this_checkout(work: Path) -> Version:
    return Version(HERE.parent, work / "now")


def unpacked(commit: str, work: Path) -> Version:
    def git(*words: str) -> bytes:
        done = subprocess.run(["git", *words], cwd=HERE.parent, stdout=subprocess.PIPE, check=False)
        return done.stdout if done.returncode == 0 else sys.exit(f"'{commit}' is no commit.")

    folder = work / git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    with tarfile.open(fileobj=io.BytesIO(git("archive", folder.name))) as archive:
        archive.extractall(folder / "code", filter="data")
    return Version(folder / "code", folder / "caches")


def _memory(process: psutil.Process) -> int:
    """Where the system can tell, pages that processes share count once."""
    used = process.memory_full_info()
    return getattr(used, "pss", used.rss)


def quickest(costs: list[Cost]) -> Cost:
    """A shared machine can run at half its speed for seconds on end, which only ever adds time."""
    seconds, cpu_seconds, gigabytes, figures = zip(*costs, strict=True)
    return Cost(min(seconds), min(cpu_seconds), statistics.median(gigabytes), figures[0])
