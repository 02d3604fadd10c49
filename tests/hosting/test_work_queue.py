import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from pcgweb.hosting import work_queue
from pcgweb.hosting.work_queue import WORKERS, heavy_work


def test_work_beyond_the_limit_waits_and_a_turn_may_be_nested():
    entered, finish = threading.Semaphore(0), threading.Event()

    def work():
        with heavy_work(), heavy_work():
            entered.release()
            finish.wait()

    with ThreadPoolExecutor(WORKERS + 1) as pool:
        for _ in range(WORKERS + 1):
            pool.submit(work)
        began = [entered.acquire(timeout=30) for _ in range(WORKERS)]
        one_too_many = entered.acquire(timeout=0.2)
        finish.set()
        assert all(began)
        assert not one_too_many
        assert entered.acquire(timeout=30)


def test_work_that_fails_gives_up_its_turn():
    for _ in range(WORKERS):
        with pytest.raises(KeyError), heavy_work():
            raise KeyError
    other = threading.Thread(target=heavy_work()(lambda: None), daemon=True)
    other.start()
    other.join(30)
    assert not other.is_alive()


def test_turns_go_in_order_but_finishing_work_goes_first(monkeypatch):
    monkeypatch.setattr(work_queue, "WORKERS", 1)
    order = []

    def work(name):
        with heavy_work(finishing=name == "finishing"):
            order.append(name)

    with ThreadPoolExecutor(3) as pool, heavy_work():
        for queued, name in enumerate(("first", "second", "finishing"), 1):
            pool.submit(work, name)
            while len(work_queue._waiting) < queued and not order:
                time.sleep(0.001)
    assert order == ["finishing", "first", "second"]
