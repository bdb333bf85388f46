"""A console on the built-in robot, which runs faster than real time."""

import json
import threading
import time
from contextlib import ExitStack
from urllib.parse import urlsplit

import httpx
from websockets.sync.client import connect

from tests.support import settings, simulation
from vla_bt.console import serve
from vla_bt.executive.recording import keep_records
from vla_bt.executive.simulation import STEP_S

PATIENCE_S = 60


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not come true in time"
        time.sleep(0.01)
    return result


class Rig(ExitStack):
    def __init__(self, world=None, model=None, *, heartbeat_s=10, has_faults=True):
        super().__init__()
        config = settings(
            safety={"heartbeat_timeout_s": heartbeat_s, "answer_timeout_s": 300},
            speech={"transcription_timeout_s": 120},
        )
        sim = simulation(world, config, model, own_heartbeat=False)
        self.robot, self.executive, self.safety = sim.robot, sim.executive, sim.executive.safety
        self.linger_when = lambda: False
        """While this holds and nothing has stopped the robot, its time stands still. So no test races it."""
        self._recorder = self.enter_context(keep_records(self.executive, simulation=sim))
        done = threading.Event()
        loop = threading.Thread(target=self._spin, args=(done,))
        loop.start()
        self.callback(loop.join)
        self.callback(done.set)
        self.address = self.enter_context(serve(self.executive, simulation=sim if has_faults else None))
        parts = urlsplit(self.address)
        self.origin, self.token = f"http://{parts.netloc}", parts.query.removeprefix("token=")
        self.socket_address = f"ws://{parts.netloc}/api/live?token={self.token}"
        self.stranger = self.enter_context(httpx.Client(base_url=self.origin, trust_env=False, timeout=PATIENCE_S))

    def post(self, name, /, **fields):
        return self.stranger.post(f"/api/{name}", params={"token": self.token}, json=fields)

    def get(self, name):
        return self.stranger.get(f"/api/{name}", headers={"Authorization": f"Bearer {self.token}"})

    def connect(self, address=None, **options):
        options = {"proxy": None, "open_timeout": PATIENCE_S, "close_timeout": 1, "max_queue": None} | options
        return self.enter_context(connect(address or self.socket_address, **options))

    def linger_in_mid_drive(self):
        self.linger_when = lambda: self.robot.travelled_m > 0.3

    def until_lingering(self):
        until(lambda: self.linger_when() and self.executive.gate.is_open)

    def until_journalled(self):
        until(lambda: any(mission.outcome for mission in self._recorder.journal.missions()))

    def stays_put(self):
        """Whether it comes to rest, and then does not move for three seconds of its own time."""
        until(lambda: not self.executive.gate.active and not self.robot.status().speed_m_s)
        pose, since = self.robot.truth.robot, self.robot.now()
        until(lambda: self.robot.now() > since + 3)
        return self.robot.truth.robot == pose

    def _spin(self, done):
        while not done.wait(0.002 if self.executive.current else 0.01):
            self.executive.tick()
            if not (self.executive.gate.is_open and self.linger_when()):
                self.robot.step(STEP_S)


def answer_frame(socket):
    """Do what a page does, once."""
    frame = json.loads(socket.recv(PATIENCE_S))
    socket.send(str(frame["frame"]))
    return frame
