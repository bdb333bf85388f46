"""A real audio device for tests: a private PulseAudio server, reached through ALSA and PortAudio in real time.

PortAudio reads its settings once, so give `env` to a subprocess:

    from tests.speech.virtual_microphone import microphone  # noqa: F401

    def test_something(microphone):
        listener = subprocess.Popen([...], env=microphone.env)
        microphone.wait_for_listener()
        microphone.say("bring me the red cup")
"""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from benchmarks.voices import spoken
from vla_bt.speech.audio import RATE, to_pcm

needs_flite = pytest.mark.skipif(not shutil.which("flite"), reason="needs the Debian package flite")


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


class VirtualMicrophone:
    """The default input device hears the "room". The default output device plays into nothing."""

    def __init__(self, folder):
        self._folder = folder
        self._server = None
        (folder / "alsa.conf").write_text("pcm.default { type pulse }\nctl.default { type pulse }\n")
        (folder / "client.conf").write_text("autospawn = no\n")

    @property
    def env(self):
        return os.environ | {
            "ALSA_CONFIG_PATH": str(self._folder / "alsa.conf"),
            "PULSE_CLIENTCONFIG": str(self._folder / "client.conf"),
            "PULSE_COOKIE": str(self._folder / "cookie"),
            "PULSE_SERVER": f"unix:{self._folder}/socket",
            "PULSE_SOURCE": "room.monitor",
            "PULSE_SINK": "nowhere",
        }

    @property
    def echoing_env(self):
        """Like `env`, but the microphone also hears the loudspeaker."""
        return self.env | {"PULSE_SINK": "room"}

    def plug_in(self):
        modules = [
            f"module-null-sink sink_name={name} rate={RATE} channels=1 norewinds=1" for name in ("room", "nowhere")
        ]
        modules.append(f"module-native-protocol-unix socket={self._folder}/socket auth-anonymous=1")
        options = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm=yes"]
        options += ["--realtime=no", "--high-priority=no", *(f"--load={module}" for module in modules)]
        private = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(self._folder))
        self._server = subprocess.Popen(["pulseaudio", *options], env=self.env | private, stderr=subprocess.DEVNULL)
        wait_until(lambda: "room" in self._list("sinks"))

    def unplug(self):
        self._server.terminate()
        self._server.wait()

    def wait_for_listener(self):
        """Until a program has been recording for a moment: PortAudio also opens devices briefly to probe them."""

        def is_steady():
            before = self._list("source-outputs")
            time.sleep(0.3)
            return before and before == self._list("source-outputs")

        wait_until(is_steady, 120)

    def wait_for_silence(self):
        """Until a program has played something, and then nothing for a moment."""
        wait_until(lambda: self._list("sink-inputs"))
        quiet_since = time.monotonic()
        while time.monotonic() - quiet_since < 1.5:
            if self._list("sink-inputs"):
                quiet_since = time.monotonic()
            time.sleep(0.1)

    def say(self, text, voice="flite:rms"):
        """Returns once it has been said."""
        self.play(spoken(text, voice))

    def play(self, samples):
        command = ["pacat", "--device=room", "--raw", "--format=s16le", f"--rate={RATE}", "--channels=1"]
        subprocess.run(command, input=to_pcm(samples), env=self.env, check=True, timeout=60)

    def _list(self, kind):
        return subprocess.run(["pactl", "list", "short", kind], env=self.env, capture_output=True, text=True).stdout


@pytest.fixture
def microphone():
    from ctypes.util import find_library

    present = {
        "flite": shutil.which("flite"),
        "pulseaudio": shutil.which("pulseaudio"),
        "pulseaudio-utils": shutil.which("pacat"),
        "libportaudio2": find_library("portaudio"),
        "libasound2-plugins": any(Path("/usr/lib").glob("*/alsa-lib/libasound_module_pcm_pulse.so")),
    }
    if missing := [package for package, found in present.items() if not found]:
        pytest.skip(f"needs the Debian packages {', '.join(missing)}")
    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders are too long for a socket's name.
        device = VirtualMicrophone(Path(folder))
        try:
            device.plug_in()
            yield device
        finally:
            device.unplug()
