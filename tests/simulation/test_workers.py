import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from seqe_core import Design, InputError, simulate
from seqe_core.simulation.workers import run_in_order, shut_down_workers
from tests.helpers import ROOT

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
SQUARES = [(number, 2) for number in range(30)]


class Left(BaseException):
    """Like Streamlit's signal that a page was left."""


def leave(share):
    raise Left


@pytest.mark.slow
def test_a_simulation_that_is_left_harms_neither_a_running_one_nor_the_next():
    design = Design(mu=[3], non_null_share=[0.3], n=50, trials=200)

    def another_visitor_leaves(share):
        with pytest.raises(Left):
            simulate(design, workers=2, progress=leave)

    expected = simulate(design, workers=1)
    disturbed = simulate(design, workers=2, progress=another_visitor_leaves)
    pd.testing.assert_frame_equal(disturbed, expected, check_exact=True)
    another_visitor_leaves(0)
    pd.testing.assert_frame_equal(simulate(design, workers=2), expected, check_exact=True)


def test_the_last_to_leave_ends_the_workers():
    def nap(seconds):
        time.sleep(seconds)
        return os.getpid()

    results = run_in_order(nap, [(0,), *[(600,)] * 9], 2)
    worker = next(results)
    results.close()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_shutting_down_spares_workers_in_use_and_ends_idle_ones():
    results = run_in_order(os.getpid, [()] * 20, 2)
    worker = next(results)
    shut_down_workers()
    assert len(list(results)) == 19
    shut_down_workers()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_the_command_ends_without_a_traceback(tmp_path):
    script = tmp_path / "command.py"
    script.write_text("import sys\nfrom seqe_core.cli import main\nsys.exit(main())\n")
    flags = ["--workers", "2", "--trials", "40", "--n", "20", "--mu", "3"]
    done = subprocess.run(
        [sys.executable, script, "simulate", *flags],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if not line.startswith("Simulating")] == []


def test_a_killed_worker_is_replaced():
    results = run_in_order(lambda *pair: (pow(*pair), os.getpid()), SQUARES, 2)
    first, worker = next(results)
    os.kill(worker, signal.SIGKILL)
    assert [first, *(square for square, _ in results)] == [pow(*pair) for pair in SQUARES]


def test_workers_that_keep_dying_are_reported():
    with pytest.raises(InputError, match="ended twice, probably for lack of memory"):
        list(run_in_order(os._exit, [(1,)], 2))
    assert list(run_in_order(pow, SQUARES[:3], 2)) == [0, 1, 4]
