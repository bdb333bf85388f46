from vla_bt.safety.latch import EMERGENCY_STOP
from vla_bt.safety.watch import SILENCE, Beat, Watch


def watching(executive="first"):
    watch = Watch(timeout_s=0.35)
    watch.hear(Beat(executive))
    return watch


def let_pass(watch, seconds, hearing=None):
    for _ in range(round(seconds / 0.025)):
        watch.wait(0.025)
        if hearing:
            watch.hear(hearing)


def test_waiting_for_the_first_beat_is_no_trip():
    watch = Watch(timeout_s=0.35)

    let_pass(watch, 60)

    assert watch.trip is None


def test_silence_trips_only_once_it_is_longer_than_the_time_out():
    watch = watching()

    let_pass(watch, 0.3)
    assert watch.trip is None
    let_pass(watch, 0.1)

    assert watch.trip.reason == SILENCE


def test_a_stall_of_the_watchdog_itself_is_not_blamed_on_the_executive():
    watch = watching()

    watch.wait(5.0)

    assert watch.trip is None


def test_beats_that_come_back_do_not_end_a_trip_until_one_names_it():
    watch = watching()
    let_pass(watch, 1)
    trip = watch.trip

    let_pass(watch, 5, Beat("first", cleared="an older trip"))
    assert watch.trip == trip
    watch.hear(Beat("first", cleared=trip.id))

    assert watch.trip is None


def test_a_second_executive_does_not_mask_the_death_of_the_first():
    watch = watching()

    let_pass(watch, 1, Beat("second"))

    assert watch.trip.before.executive == "first"
    assert watch.state.watching.executive == "second"


def test_a_second_silence_does_not_forget_that_the_first_cut_a_mission_short():
    watch = watching()
    let_pass(watch, 1)

    watch.hear(Beat("first", busy=False))
    let_pass(watch, 1)

    assert watch.trip.must_latch(Beat("first", busy=False))


def test_a_silence_latches_the_executive_that_was_at_work_once_and_no_later_one():
    watch = watching()

    let_pass(watch, 1)

    assert watch.trip.must_latch(Beat("first"))
    assert not watch.trip.must_latch(Beat("first", latches=1))
    assert not watch.trip.must_latch(Beat("restarted"))


def test_an_executive_that_says_goodbye_is_not_missed():
    watch = watching()

    watch.hear(Beat("first", leaving=True))
    let_pass(watch, 5)

    assert (watch.trip, watch.state.watching) == (None, None)


def test_an_emergency_stop_cannot_be_cleared_while_pressed_nor_by_releasing_it():
    watch = watching()
    watch.emergency_stop(True)

    watch.hear(Beat("first", cleared=watch.trip.id))
    watch.emergency_stop(False)
    assert watch.trip.reason == EMERGENCY_STOP
    watch.hear(Beat("first", cleared=watch.trip.id))

    assert watch.trip is None


def test_an_emergency_stop_outlives_the_executive():
    watch = watching()
    watch.emergency_stop(True)

    let_pass(watch, 5)

    assert watch.trip.must_latch(Beat("restarted", busy=False))
