"""Speed and memory of the library and the command line, as ratios from one run."""

import compileall
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from online_fdr.p_values.investing.lord.plus_plus import LordPlusPlus

import seqe_core
from benchmarks.output import print_table
from benchmarks.workload import W_ROWS, synthetic_pvalues, write_pvalues
from seqe_core import Explorer, HypothesisSet, analyze, analyze_file, compare, simulate
from seqe_core.sets.set_methods import explore_methods
from seqe_core.simulation import PRESETS
from seqe_core.stats.arrays import Floats
from seqe_core.stats.inputs import MethodInputs
from seqe_core.stats.methods import METHODS
from seqe_core.stats.thresholds import bh_cutoff

PREFIX_ROWS = 10_000
Task = Callable[[], object]
analyze_w = partial(analyze, gamma="inverse-square")


def seconds(task: Task) -> float:
    started = time.perf_counter()
    task()
    return time.perf_counter() - started


def medians(tasks: Mapping[str, Task], repeats: int) -> dict[str, float]:
    """The tasks take turns, so that a busy moment on the machine hits them alike."""
    rounds = [{name: seconds(task) for name, task in tasks.items()} for _ in range(repeats)]
    return {name: statistics.median(times[name] for times in rounds) for name in tasks}


def peak_bytes(task: Task) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def direct_lord(pvalues: Floats) -> Floats:
    """O(n·|S|): each selection adds its reward to all later thresholds."""
    n = len(pvalues)
    gamma = 6 / (np.pi * np.arange(1, n + 1)) ** 2
    thresholds, reward, full_reward = 0.01 * gamma, 0.09 * gamma, 0.1 * gamma
    for t, p in enumerate(pvalues.tolist()):
        if p <= thresholds[t]:
            thresholds[t + 1 :] += reward[: n - t - 1]
            reward = full_reward
    return thresholds


def online_fdr_lord(pvalues: Floats) -> list[bool]:
    procedure = LordPlusPlus(alpha=0.1, wealth=0.01)
    return [procedure.test_one(p) for p in pvalues.tolist()]


def against_others(pvalues: Floats, file: Path) -> None:
    def with_everything() -> object:
        result = analyze_w(pvalues)
        return result.summary()

    times = medians(
        {
            "pandas.read_csv": partial(pd.read_csv, file),
            "analyze": partial(analyze_w, pvalues),
            "analyze, with the checks and all other figures": with_everything,
        },
        repeats=31,
    )
    times |= medians({"Direct NumPy LORD++ alone": partial(direct_lord, pvalues)}, repeats=3)
    np.testing.assert_allclose(analyze_w(pvalues).selection.thresholds, direct_lord(pvalues), 1e-11)
    print_table(
        pd.DataFrame(
            {
                "On W": name,
                "ms": f"{1000 * time_:.0f}",
                "× read_csv": f"{time_ / times['pandas.read_csv']:.1f}",
                "× analyze": f"{time_ / times['analyze']:.1f}",
            }
            for name, time_ in times.items()
        )
    )
    prefix = pvalues[:PREFIX_ROWS]
    ours = medians({"": partial(analyze, prefix)}, repeats=9)[""]
    theirs = seconds(partial(online_fdr_lord, prefix))
    print(
        f"On the first {PREFIX_ROWS:,} rows with the onlinefdr gamma, online-fdr's LORD++ takes "
        f"{theirs:.1f} s: {theirs / ours:,.0f} × analyze.\n"
    )


def scaling(pvalues: Floats) -> None:
    longer, rows = synthetic_pvalues(10 * W_ROWS), []
    runs: dict[str, Callable[[Floats], object]] = {
        "LORD++": analyze_w,
        "SAFFRON": partial(analyze, path="saffron"),
        "ADDIS": partial(analyze, path="addis"),
        "LORD++ with all-round": partial(analyze_w, methods=["all-round"]),
        "SAFFRON in clusters of 5": lambda p: analyze(
            p, path="saffron", clusters=(np.arange(len(p)) // 5).tolist()
        ),
    }
    for path, run in runs.items():
        tasks = {"short": partial(run, pvalues), "long": partial(run, longer)}
        times = medians(tasks, repeats=5)
        memory = peak_bytes(tasks["long"]) / peak_bytes(tasks["short"])
        ratio = times["long"] / times["short"]
        rows.append(
            {"Ten times the rows": path, "× time": f"{ratio:.1f}", "× memory": f"{memory:.1f}"}
        )
    print_table(pd.DataFrame(rows))


def comparison(file: Path) -> None:
    """Compare 18 analyses of W, against running each on its own."""
    vary: dict[str, list[Any]] = {"path": ["lord++", "saffron", "addis"]}
    vary |= {"fdr_level": [0.05, 0.1, 0.2], "alpha": [0.1, 0.05]}
    combinations = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]

    def one_by_one() -> None:
        for options in combinations:
            analyze_file(file, **options)

    tasks: dict[str, Task] = {
        "One call of analyze_file": partial(analyze_file, file),
        "18 calls": one_by_one,
        "compare, with its table": lambda: compare(file, vary).table,
        "compare, with the data of its chart": lambda: compare(file, vary).exhibit(),
    }
    times = medians(tasks, repeats=5)
    peaks = {name: peak_bytes(task) for name, task in tasks.items()}
    print_table(
        pd.DataFrame(
            {
                "18 analyses of W": name,
                "s": f"{times[name]:.2f}",
                "× 18 calls": f"{times[name] / times['18 calls']:.2f}",
                "Peak memory (MB)": f"{peak / 1e6:.0f}",
                "× one call": f"{peak / peaks['One call of analyze_file']:.1f}",
            }
            for name, peak in peaks.items()
        )
    )


def methods(pvalues: Floats) -> None:
    result, rows = analyze_w(pvalues), []

    def first_query(name: str) -> object:
        return Explorer(result, method=name).query(HypothesisSet(values=(None, 0.001)))

    for name, method in METHODS.items():
        if method.needs_measurements or method.needs_given_evalues:  # W holds p-values alone
            continue
        path = "guarded" if method.needs_promise else "lord++"
        whole = seconds(partial(analyze_w, pvalues, path=path, methods=[name]))
        is_for_sets = method in explore_methods("p") and not method.needs_promise
        query = f"{seconds(partial(first_query, name)):.2f}" if is_for_sets else "–"
        rows.append({"Method on W": name, "analyze (s)": f"{whole:.2f}", "First query (s)": query})
    print_table(pd.DataFrame(rows))


def ten_million_rows(folder: Path) -> None:
    file, rows = write_pvalues(folder / "long.csv", synthetic_pvalues(10**7)), []
    for flags in ([], ["--out", "out.csv"], ["--path", "saffron"], ["--report", "report.html"]):
        command = [sys.executable, "-m", "seqe_core", "analyze", str(file), *flags]
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        progress = process.stderr.read().decode()
        if process.returncode:
            raise RuntimeError(progress)
        rows.append(
            {
                "10 million rows": " ".join(["seqe analyze", *flags[:2]]),
                "s": f"{time.perf_counter() - started:.1f}",
                "Peak memory (GB)": f"{peak / 1e9:.2f}",
                "Progress lines": progress.count("%"),
            }
        )
    print_table(pd.DataFrame(rows))


def closed_testing() -> None:
    """Time full closed testing on ten million p-values, against sorting them."""
    pvalues = synthetic_pvalues(10**7)
    found = pvalues <= bh_cutoff(pvalues, level=0.1, total_tests=len(pvalues))
    inputs = MethodInputs(pvalues, pvalues, found, 1, finished=True)

    def close(name: str) -> object:
        ranked = replace(inputs, values=np.sort(pvalues))
        closed_test = METHODS[name].closed_test
        assert closed_test
        return closed_test(ranked).raising_rows(np.arange(np.count_nonzero(found)))

    tasks: dict[str, Callable[[], object]] = {
        "numpy.sort": partial(np.sort, pvalues),
        "numpy.argsort": partial(np.argsort, pvalues),
    }
    for name in ("positive-dependence", "any-dependence"):
        tasks[f"Sorting, and {name}"] = partial(close, name)
        tasks[f"analyze, with {name}"] = partial(analyze, pvalues, path="bh", methods=[name])
    times = medians(tasks, repeats=5)
    print_table(
        pd.DataFrame(
            {
                "10 million p-values": name,
                "s": f"{time_:.2f}",
                "× sort": f"{time_ / times['numpy.sort']:.1f}",
                "× argsort": f"{time_ / times['numpy.argsort']:.1f}",
            }
            for name, time_ in times.items()
        )
    )


def whole_processes(folder: Path, file: Path) -> None:
    """Against starting Python and reading W with pandas."""
    # As pip does on installing; otherwise only the baseline might have its bytecode.
    compileall.compile_dir(Path(seqe_core.__file__).parent, quiet=1)
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame(rng.normal(size=(20_000, 7))).add_prefix("x")
    sheet.assign(id=sheet.index.astype(str), pvalue=synthetic_pvalues(20_000)).to_excel(
        workbook := folder / "book.xlsx", index=False
    )
    seqe = [str(Path(sys.executable).with_name("seqe"))]
    commands = {
        "Python and pandas.read_csv": [
            sys.executable,
            "-c",
            f"import pandas; pandas.read_csv({str(file)!r})",
        ],
        "seqe --help": [*seqe, "--help"],
        "seqe --version": [*seqe, "--version"],
        "seqe FILE, on W": [*seqe, str(file)],
        "seqe analyze, on W": [*seqe, "analyze", str(file), "--gamma", "inverse-square"],
        "seqe analyze, on a 20,000 × 9 workbook": [*seqe, "analyze", str(workbook)],
    }
    run = partial(subprocess.run, check=True, capture_output=True)
    times = medians({name: partial(run, words) for name, words in commands.items()}, repeats=41)
    baseline = next(iter(times.values()))
    print_table(
        pd.DataFrame(
            {"Whole process": name, "s": f"{time_:.2f}", "× the first": f"{time_ / baseline:.2f}"}
            for name, time_ in times.items()
        )
    )


def presets() -> None:
    print_table(
        pd.DataFrame(
            {"Preset, 100 trials": name, "s": f"{seconds(partial(simulate, preset.design)):.1f}"}
            for name, preset in PRESETS.items()
        )
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        workload = synthetic_pvalues()
        w_file = write_pvalues(Path(scratch) / "w.csv", workload)
        against_others(workload, w_file)
        whole_processes(Path(scratch), w_file)
        scaling(workload)
        comparison(w_file)
        methods(workload)
        closed_testing()
        ten_million_rows(Path(scratch))
        presets()
