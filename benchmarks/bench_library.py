"""load and analyze beside BioSPPy: python -m benchmarks.bench_library [RECORDING...]"""

import statistics
import sys
import time
import tracemalloc

import numpy as np
from biosppy.signals.pcg import pcg
from threadpoolctl import threadpool_limits

import pcgweb
from benchmarks.targets import Result, report
from pcgweb.audio.encode import encode
from pcgweb.audio.source import read_source
from pcgweb.simulator import simulate

ROUNDS = 5


def ours(data):
    return pcgweb.analyze(pcgweb.load(data))


def cpu_s(work, *arguments, repeats=1, **options):
    start = time.process_time()
    for _ in range(repeats):
        work(*arguments, **options)
    return (time.process_time() - start) / repeats


def in_turns(*measures):
    """The median of each. They take turns, so that a change in the machine's load meets all alike."""
    rounds = [[measure() for measure in measures] for _ in range(1 + ROUNDS)]
    return map(statistics.median, zip(*rounds[1:], strict=True))


def against_biosppy(name, data):
    recording = pcgweb.load(data)
    signal = recording.samples.astype(np.float64)
    try:
        ours_s, theirs_s = in_turns(
            lambda: cpu_s(ours, data, repeats=10),
            lambda: cpu_s(pcg, signal, sampling_rate=recording.rate_hz, show=False),
        )
    except Exception as error:  # BioSPPy raises on some fast heart rates, with no error class of its own
        print(f"{name}: not compared, since BioSPPy raised {error!r}")
        return
    basis = f"{ours_s * 1000:.1f} ms against {theirs_s * 1000:.0f} ms"
    yield Result(f"Faster than BioSPPy: {name}", theirs_s / ours_s, "x", at_least=150, basis=basis)


def peak_mb(data):
    tracemalloc.start()
    ours(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def ten_times(rate_hz):
    short, long = (wav(duration_s=duration_s, rate_hz=rate_hz) for duration_s in (20, 200))
    short_s, long_s = in_turns(lambda: cpu_s(ours, short, repeats=10), lambda: cpu_s(ours, long, repeats=2))
    name = f"200 s against 20 s at {rate_hz // 1000} kHz"
    basis = f"{long_s * 1000:.0f} ms against {short_s * 1000:.1f} ms"
    yield Result(f"{name}, CPU time", long_s / short_s, "x", at_most=12, basis=basis)
    short_mb, long_mb = peak_mb(short), peak_mb(long)
    basis = f"{long_mb:.1f} MB against {short_mb:.1f} MB"
    yield Result(f"{name}, peak of arrays", long_mb / short_mb, "x", at_most=12, basis=basis)


def all_methods():
    recording = simulate(seed=1, duration_s=20).recording
    (median_s,) = in_turns(lambda: cpu_s(pcgweb.analyze, recording, methods="all"))
    return Result("With all five methods, 20 s, CPU time", median_s, "s", at_most=1)


def wav(**options):
    return encode(simulate(seed=1, **options).recording, "wav")


def results(paths):
    files = {path: read_source(path) for path in paths} or {
        "20 s at 4 kHz": wav(duration_s=20),
        "the same with a murmur": wav(duration_s=20, murmur="holosystolic"),
    }
    for name, data in files.items():
        yield from against_biosppy(name, data)
    for rate_hz in (4000, 48_000):
        yield from ten_times(rate_hz)
    yield all_methods()


if __name__ == "__main__":
    print("load and analyze, warm")
    # Idle BLAS threads spin, which would be counted as CPU time on both sides.
    with threadpool_limits(1):
        sys.exit(report(results(sys.argv[1:])))
