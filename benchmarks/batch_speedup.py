"""How much faster two workers finish a long batch than one: python benchmarks/batch_speedup.py [JOBS]

Each job is `apd` on the 75,000-arc network with four binding resources, under its own seed, up to a
fixed number of labels, so that both batches do the same work. Times are of the whole command.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from pricing import arrays

from explorer import Instance
from explorer.formats import dumps

LABELS = 2_400_000


def timed(files: list[Path], workers: int, db: Path, labels: int = LABELS) -> float:
    command = [sys.executable, "-m", "explorer", "sweep", *map(str, files), "--algorithm=apd"]
    command += [f"--max-labels={labels}", "--trace=summary", f"--workers={workers}", f"--db={db}"]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main(jobs: int = 10) -> None:
    with TemporaryDirectory() as folder:
        files = [Path(folder, f"tight-{seed}.json") for seed in range(jobs)]
        for seed, file in enumerate(files):
            file.write_text(dumps(Instance.from_arrays(**arrays("tight-75k", seed))), encoding="utf-8")
        timed(files[:1], 1, Path(folder, "warm.duckdb"), labels=100)  # compiles the kernels, if need be
        one, two = (timed(files, workers, Path(folder, f"{workers}.duckdb")) for workers in (1, 2))
    print(
        f"{jobs} jobs, {os.cpu_count()} cores: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
