import multiprocessing
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import xpath4
from xpath4 import evaluate

# Far beyond what any test needs: it only turns a hang into a failure.
PATIENCE = 60
SPIN = "generate(1, fn { . + 1 })[. lt 0]"


def test_other_threads_run_during_long_work(tmp_path):
    """The query ends only if this thread gets to write the file that it waits for."""
    has_begun = threading.Event()
    query = xpath4.compile(
        """some $i in generate(begin(), fn { . + 1 })
        satisfies $i mod 20000 = 0 and unparsed-text-available(`{$i idiv 20000}`)""",
        functions={"begin": lambda: has_begun.set() or 1},
        base_uri=tmp_path.as_uri() + "/",
        sandbox=xpath4.Sandbox(folders=[tmp_path]),
        timeout=PATIENCE,
    )
    with ThreadPoolExecutor() as pool:
        found = pool.submit(query.test)
        has_begun.wait()
        for name in range(1, 100_000):
            if found.done():
                break
            (tmp_path / str(name)).touch()
        assert found.result()


def test_threads_share_a_document_a_query_and_callbacks():
    doc = xpath4.parse_xml(f"<a>{'<b>1</b>' * 5000}</a>")
    query = xpath4.compile(
        "sum(for $i in 1 to 5 return sum(//b[. = 1]) + head(f($i)))",
        functions={"f": lambda i: (n for n in range(i, 99))},
    )
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(query.first, [doc] * 16)) == {25015}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize(
    "work",
    [
        lambda: evaluate(SPIN, timeout=PATIENCE),
        lambda: next(xpath4.compile(SPIN, timeout=PATIENCE).iter()),
        lambda: evaluate("generate(1, $f)[. lt 0]", f=abs, timeout=PATIENCE),
        lambda: evaluate("1 to 100000000", timeout=PATIENCE),
    ],
)
def test_ctrl_c_interrupts(work):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            work()
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert caught.value.__context__ is None
    assert evaluate("1") == [1]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_child_works_after_a_fork_among_busy_threads():
    doc = xpath4.parse_xml(f"<a>{'<b>x</b>' * 2000}</a>")
    expression = "count(//b[matches(., $pattern)])"
    is_over = threading.Event()

    def check():
        assert evaluate(expression, doc, pattern="x+") == [2000]

    def keep_busy():
        while not is_over.is_set():
            check()

    with ThreadPoolExecutor() as pool:
        busy = [pool.submit(keep_busy) for _ in range(2)]
        try:
            for _ in range(5):
                child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
                child.start()
                child.join(PATIENCE)
                assert child.exitcode == 0
        finally:
            is_over.set()
        assert [thread.result() for thread in busy] == [None, None]
