"""Cold `pcgweb analyze`, and `pcgweb batch`: python -m benchmarks.bench_commands [FILES_IN_BATCH]"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.targets import Result, report
from pcgweb.audio.encode import encode
from pcgweb.simulator import simulate

PCGWEB = (sys.executable, "-m", "pcgweb")
DISTINCT_FILES = 20
FILES_A_SUBJECT = 4


def cold_s(file):
    start = time.perf_counter()
    subprocess.run([*PCGWEB, "analyze", file], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def first_use_s():
    """Of the five methods in a new process that has analysed a recording, as a server has."""
    program = (
        "import time, pcgweb; recording = pcgweb.simulate(seed=1, duration_s=20).recording; "
        "pcgweb.analyze(recording); start = time.perf_counter(); "
        "pcgweb.analyze(recording, 'mitral', methods='all'); print(time.perf_counter() - start)"
    )
    return float(subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout)


def manifest(folder, count):
    rows = (f"{number // FILES_A_SUBJECT},,{number % DISTINCT_FILES}.wav\n" for number in range(count))
    path = folder / "manifest.csv"
    path.write_text("subject,position,file\n" + "".join(rows))
    return path


def batch(path, jobs, count):
    """The time from start to exit, and its processes' memory at each tenth of the way but the last."""
    command = [*PCGWEB, "batch", path, "--json", "--out", path.with_name("results.csv"), "--jobs", str(jobs)]
    tenth = max(1, count // FILES_A_SUBJECT // 10)
    start, sizes_mb = time.perf_counter(), []
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        for done, _ in enumerate(process.stdout, 1):
            if done % tenth == 0 and len(sizes_mb) < 9:
                sizes_mb.append(sum(each.memory_info().rss for each in (process, *process.children())) / 1e6)
        if process.wait():
            sys.exit("pcgweb batch failed.")
    return time.perf_counter() - start, sizes_mb


def results(folder, count):
    for seed in range(DISTINCT_FILES):
        murmur = None if seed % 4 else "holosystolic"
        recording = simulate(seed=seed, duration_s=20, heart_rate_bpm=60 + 4 * seed, murmur=murmur).recording
        (folder / f"{seed}.wav").write_bytes(encode(recording, "wav"))
    (folder / "memo.m4a").write_bytes(encode(recording.resampled(48_000), "m4a"))
    for name, file in (("WAV at 4 kHz", "0.wav"), ("M4A at 48 kHz", "memo.m4a")):
        median_s = statistics.median(cold_s(folder / file) for _ in range(5))
        yield Result(f"Cold pcgweb analyze, {name}", median_s, "s", at_most=1.5)

    yield Result("First use of the five methods in a new process", first_use_s(), "s", at_most=2)

    path = manifest(folder, count)
    (one_s, _), (two_s, sizes_mb) = batch(path, 1, count), batch(path, 2, count)
    basis = f"{two_s:.1f} s against {one_s:.1f} s"
    yield Result(
        f"Batch of {count:,} files, two cores against one", one_s / two_s, "x", at_least=1.8, basis=basis
    )
    basis = f"{max(sizes_mb):.0f} MB against {sizes_mb[0]:.0f} MB"
    yield Result(
        "Its memory, most against that at a tenth",
        max(sizes_mb) / sizes_mb[0],
        "x",
        at_most=1.05,
        basis=basis,
    )


if __name__ == "__main__":
    print("The command line, on simulated recordings of 20 s")
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(report(results(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 10_000)))
