"""The models and the audio devices of this machine. Nothing is downloaded, and nothing is played."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import closing

from vla_bt.config import Config, PlannerConfig, SpeechConfig
from vla_bt.doctor.finding import Finding, Verdict
from vla_bt.errors import InputError, Refusal
from vla_bt.planning.models import open_model
from vla_bt.skills import SkillLibrary
from vla_bt.weights import Weights

_BLOCKS_TO_HEAR = 16
_TRIAL_COMMAND = "go to the kitchen"


def check_models(config: Config) -> Iterator[Finding]:
    """Each model is loaded, since a file can be there and be damaged."""
    from vla_bt.planning.base_model import BASE_MODEL
    from vla_bt.speech.recogniser import Whisper
    from vla_bt.speech.tiny_en import TINY_EN

    def load_whisper() -> str:
        Whisper(config.speech)
        return config.speech.model or TINY_EN.filename

    skills = SkillLibrary(config.skills)
    if config.planner.server:
        yield _model_server(config.planner, skills)
    else:
        yield _model("planner", config.planner.model, BASE_MODEL, lambda: open_model(config.planner, skills).name)
    yield _model("speech", config.speech.model, TINY_EN, load_whisper)


def check_audio(config: SpeechConfig) -> Iterator[Finding]:
    """Typed commands need no audio, so a fault is a failure only in a device or voice that the settings name."""
    choose = "or choose another with"
    checks = {
        "microphone": (_microphone, config.microphone, f"Plug one in and unmute it, {choose} speech.microphone."),
        "loudspeaker": (_loudspeaker, config.speaker, f"Plug one in, {choose} speech.speaker."),
        "voice": (_voice, config.voice, f"Install flite or espeak-ng, {choose} speech.voice."),
    }
    for name, (attempt, chosen, remedy) in checks.items():
        try:
            yield Finding(name, Verdict.OK, attempt(config))
        except (InputError, OSError) as error:
            yield Finding(name, Verdict.WARNING if chosen is None else Verdict.FAILED, str(error), remedy)


def _model(section: str, chosen: str | None, default: Weights, load: Callable[[], str]) -> Finding:
    check = f"{section} model"
    if not chosen and not default.path.is_file():
        return Finding(check, Verdict.FAILED, f"{default.path} is not there", "Run `vla-bt fetch` while on a network.")
    try:
        return Finding(check, Verdict.OK, load())
    except InputError as error:
        remedy = f"Correct {section}.model." if chosen else "If the file is in the cache, delete it and `vla-bt fetch`."
        return Finding(check, Verdict.FAILED, str(error), remedy)
    except (ImportError, OSError, RuntimeError) as error:
        return Finding(check, Verdict.FAILED, f"its library does not load: {error}", "Install vla-bt again with pip.")


def _model_server(config: PlannerConfig, skills: SkillLibrary) -> Finding:
    """Only a request shows that the address, the key and the model's name are right."""
    try:
        model = open_model(config, skills)
        model.propose(_TRIAL_COMMAND)
    except (InputError, Refusal) as error:
        return Finding("planner model", Verdict.FAILED, str(error), "Start the server, or correct planner.server.")
    return Finding("planner model", Verdict.OK, model.name)


def _microphone(config: SpeechConfig) -> str:
    import numpy as np

    from vla_bt.speech.audio import level_db
    from vla_bt.speech.devices import Microphone

    with closing(Microphone(config.microphone).stream()) as stream:
        heard = np.concatenate(list(itertools.islice(stream, _BLOCKS_TO_HEAR)))
    if not heard.any():
        raise OSError("it records only zeros, so it may be muted")
    return f"the background is at {level_db(heard):.0f} dBFS"


def _loudspeaker(config: SpeechConfig) -> str:
    from vla_bt.speech.devices import loudspeaker

    with loudspeaker(config.speaker):
        return "it opens"


def _voice(config: SpeechConfig) -> str:
    from vla_bt.speech.synthesis import default_voice, synthesise

    if not (voice := config.voice or default_voice()):
        raise OSError("no speech synthesiser is installed")
    synthesise("ready", voice)
    return voice
