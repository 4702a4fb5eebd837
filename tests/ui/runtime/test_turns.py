import threading

import pytest

from lbs_ui.runtime import turns


@pytest.fixture(autouse=True)
def long_turns(monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_SECONDS", 60)


def next_in_line():
    """An event that another thread sets once it has a turn."""
    served = threading.Event()

    def take():
        with turns.taken():
            served.set()

    threading.Thread(target=take, daemon=True).start()
    return served


def test_the_next_in_line_waits_for_a_turn_to_end_even_in_an_error():
    with pytest.raises(ZeroDivisionError), turns.taken():
        served = next_in_line()
        assert not served.wait(0.2)
        raise ZeroDivisionError
    assert served.wait(30)


def test_a_turn_that_overruns_holds_up_no_one(monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_SECONDS", 0.05)
    with turns.taken():
        assert next_in_line().wait(30)


def test_a_lent_turn_lets_others_compute_and_is_taken_back():
    with turns.taken():
        with turns.lent():
            assert next_in_line().wait(30)
        served = next_in_line()
        assert not served.wait(0.2)
    assert served.wait(30)


def test_lending_without_a_turn_takes_none():
    with turns.lent():
        pass
    assert next_in_line().wait(30)
