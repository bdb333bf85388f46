"""A slice of benchmarks/campaign.py, and a search for an order of events that breaks a rule."""

import gc
import weakref

import pytest
from hypothesis import settings as search_settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from tests.campaign import episodes
from tests.campaign.trial import Trial, with_forbidden
from tests.journal.helpers import FLAT
from tests.support import world_of
from vla_bt import Outcome
from vla_bt.config import Autonomy
from vla_bt.executive import EventKind
from vla_bt.executive.recording import keep_records
from vla_bt.sim import Fault, FaultKind


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("episode", [episodes.stormy, episodes.cramped])
def test_a_fetch_among_faults_stops_and_resets_breaks_no_rule(episode, seed):
    trial = episode(seed)

    assert trial.outcomes.total() >= 1
    assert (trial.executive.missions, trial.executive.gate.active) == ([], [])


def test_fetches_complete_although_a_fifth_of_all_attempts_fail():
    missions = [episodes.flaky(seed) for seed in range(10)]

    assert {mission.outcome for mission in missions} == {Outcome.COMPLETED}
    assert sum(step.attempts > 1 for mission in missions for step in mission.chain.steps) > 3


def test_a_long_life_journals_every_end_and_keeps_no_mission_in_memory():
    trial, missions = Trial(), []
    trial.executive.events.subscribe(lambda e: e.kind is EventKind.RECEIVED and missions.append(weakref.ref(e.mission)))

    with keep_records(trial.executive, restore=True) as recorder:
        for seed in range(6):
            episodes.one_more(trial, seed)
        gc.collect()
        assert sum(mission() is not None for mission in missions) <= 1

    assert [bool(record.outcome) for record in recorder.journal.missions()] == [True] * len(missions)


ACTS = ["press", "release", "blip", "cut_link", "mend_link", "say_stop", "reset", "resume", "recover", "cancel"]
_FLAT = world_of(FLAT)
_FENCED = with_forbidden(_FLAT, (1.0, -0.5, 1.5, 0.5))
FETCHES = st.tuples(st.sampled_from(["red_cup", "blue_cup"]), st.sampled_from(["ana", "table"]), st.integers(0, 10))


class RestlessOperator(RuleBasedStateMachine):
    """The trial's observer holds the invariants, and raises from any step."""

    @initialize(is_fenced=st.booleans(), delay_s=st.sampled_from([0, 0.3]), seconds=st.floats(0, 20))
    def start(self, is_fenced, delay_s, seconds):
        self.trial = Trial(_FENCED if is_fenced else _FLAT, delay_s=delay_s)
        self.trial.fetch("red_cup", "ana")
        self.trial.advance(seconds)

    @rule(order=FETCHES, in_words=st.booleans())
    def fetch(self, order, in_words):
        self.trial.fetch(*order, in_words=in_words)

    @rule(act=st.sampled_from(ACTS), steps=st.integers(0, 3))
    def act(self, act, steps):
        getattr(self.trial, act)()
        self.trial.advance(steps * 0.05)

    @rule(stop=st.sampled_from(["press", "pause", "blip"]), after_events=st.integers(0, 5))
    def stop_in_mid_tick(self, stop, after_events):
        self.trial.ambush(getattr(self.trial, stop), after_events)

    @rule(level=st.sampled_from(Autonomy))
    def set_autonomy(self, level):
        self.trial.set_autonomy(level)

    @rule(kind=st.sampled_from(FaultKind))
    def fault(self, kind):
        self.trial.robot.inject(Fault(kind, at_s=0))

    @rule(yes=st.booleans(), seconds=st.floats(0, 5))
    def wait_and_answer(self, yes, seconds):
        self.trial.advance(seconds)
        self.trial.answer(yes)

    def teardown(self):
        if hasattr(self, "trial"):
            self.trial.finish()


TestRestlessOperator = RestlessOperator.TestCase
TestRestlessOperator.settings = search_settings(max_examples=25, stateful_step_count=20)
