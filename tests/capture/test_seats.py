from pcgweb.capture.seats import Seats


def test_a_full_house_keeps_its_holders_and_refuses_newcomers():
    seats = Seats(2, idle_s=10)
    assert [seats.take(name) for name in "abcab"] == [True, True, False, True, True]
    seats.leave("a")
    assert seats.take("c")


def test_whoever_began_is_seated_beyond_the_limit():
    seats = Seats(1, idle_s=10)
    seats.take("a")
    assert seats.take("b", even_if_full=True)
    seats.leave("a")
    assert not seats.take("c")


def test_silence_frees_a_seat_and_speaking_keeps_it():
    now = 0
    seats = Seats(1, idle_s=10, clock=lambda: now)
    seats.take("a")
    now = 9
    seats.take("a")
    now = 18
    assert not seats.take("b")
    now = 19
    assert seats.take("b")
