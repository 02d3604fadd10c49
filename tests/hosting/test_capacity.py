from pcgweb.hosting.capacity import Capacity


def test_a_full_house_keeps_its_holders_and_refuses_newcomers():
    capacity = Capacity(2, idle_s=10)
    assert [capacity.acquire(name) for name in "abcab"] == [True, True, False, True, True]
    capacity.release("a")
    assert capacity.acquire("c")


def test_whoever_began_is_seated_beyond_the_limit():
    capacity = Capacity(1, idle_s=10)
    capacity.acquire("a")
    assert capacity.acquire("b", even_if_full=True)
    capacity.release("a")
    assert not capacity.acquire("c")


def test_silence_frees_a_seat_and_speaking_keeps_it():
    now = 0
    capacity = Capacity(1, idle_s=10, clock=lambda: now)
    capacity.acquire("a")
    now = 9
    capacity.acquire("a")
    now = 18
    assert not capacity.acquire("b")
    now = 19
    assert capacity.acquire("b")
