"""A sweep on two cores against one, and its memory as the study grows. Linux only.

    python benchmarks/sweep_scaling.py [speed | memory] [--runs N] [--city PATH]

`speed` times the whole command, with its start and its report, pinned to one core and to two.
`memory` runs studies of N / 10 and N tiny days, and gives each one's peak resident memory.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import in_fresh_process

RUNS_A_SEED = 4
"""Two policies at two levels."""
STUDY = """
replications = {replications}
policies = ["sr", "{policy}"]
[vary]
acceptance = [0.3, 0.6]
"""


def write_study(folder: Path, runs: int, policy: str) -> Path:
    path = folder / "study.toml"
    path.write_text(STUDY.format(replications=runs // RUNS_A_SEED, policy=policy))
    return path


def timed(folder: Path, runs: int, cores: list[int], city: str) -> float:
    command = [sys.executable, "-m", "menumatch", "sweep", str(write_study(folder, runs, "msa"))]
    command += ["--out", str(folder / f"{runs}-{len(cores)}"), "--jobs", str(len(cores))]
    started = time.perf_counter()
    subprocess.run(
        [*command, "--city", city],
        check=True,
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )
    return time.perf_counter() - started


def speed(folder: Path, runs: int, city: str) -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        sys.exit("This needs two cores.")
    timed(folder, RUNS_A_SEED, cores[:1], city)  # Fills the caches.
    one = timed(folder, runs, cores[:1], city)
    two = timed(folder, runs, cores, city)
    print(f"{runs:,} runs: {one:.1f} s on one core, {two:.1f} s on two: {one / two:.2f} times")


def peaks(folder: Path, runs: int, city: str) -> list[float]:
    """Megabytes: this process after the runs and after the report, and its largest worker."""
    from abm.studies.design.plan import plan_of
    from abm.studies.design.study_file import read_study
    from abm.studies.running.engines.choosing import choose_engine
    from abm.studies.running.sweeps import sweep_into
    from viz.report.writing import write_report

    tiny = {"city": city, "periods": 1, "suppliers": 5, "requests": 5}
    plan = plan_of(read_study(write_study(folder, runs, "cr"), overrides=tiny))
    sweep_into(folder / str(runs), plan, choose_engine(2))
    of_sweep = peak_megabytes(resource.RUSAGE_SELF)
    of_worker = peak_megabytes(resource.RUSAGE_CHILDREN)
    write_report(folder / str(runs))
    return [of_sweep, of_worker, peak_megabytes(resource.RUSAGE_SELF)]


def peak_megabytes(who: int) -> float:
    return resource.getrusage(who).ru_maxrss / 1024


def memory(folder: Path, runs: int, city: str) -> None:
    def measured(count: int) -> list[float]:
        megabytes = in_fresh_process(peaks, folder=folder, runs=count, city=city)
        print(f"{count:>9,} runs" + "".join(f"{peak:8.0f}" for peak in megabytes))
        return megabytes

    print(f"{'peak MB':>14}{'sweep':>8}{'worker':>8}{'report':>8}")
    pairs = zip(measured(runs // 10), measured(runs), strict=True)
    print(f"{'ratio':>14}" + "".join(f"{large / small:8.2f}" for small, large in pairs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=["speed", "memory"])
    parser.add_argument("--runs", type=int, help="by default 8,000 for speed and 50,000 for memory")
    parser.add_argument("--city", default="built-in")
    options = parser.parse_args()
    for measure, runs in ((speed, 8000), (memory, 50_000)):
        if options.only in (None, measure.__name__):
            with TemporaryDirectory() as scratch:
                measure(Path(scratch), options.runs or runs, options.city)


if __name__ == "__main__":
    main()
