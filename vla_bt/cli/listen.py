"""`vla-bt listen`."""

from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say
from vla_bt.errors import InputError

if TYPE_CHECKING:
    from vla_bt.config import Config

DeviceOption = Annotated[
    str | None, typer.Option("--device", metavar="DEVICE", help="A microphone's number, or part of its name.")
]
WakeOption = Annotated[str | None, typer.Option("--wake", metavar="PHRASE", help="Words that must open each command.")]
TalkOption = Annotated[bool, typer.Option("--push-to-talk", help="Take commands only while asked to listen.")]

_METER_FLOOR_DB, _METER_CELLS = -70, 40


def listen(
    list_devices: Annotated[
        bool, typer.Option("--list-devices", help="List the microphones and loudspeakers.")
    ] = False,
    meter: Annotated[bool, typer.Option("--meter", help="Only show the microphone's level, to set it up.")] = False,
    device: DeviceOption = None,
    wake: WakeOption = None,
    push_to_talk: TalkOption = False,
    world: options.World = None,
    faults: options.Faults = None,
    autonomy: options.AutonomyLevel = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    model: options.Model = None,
) -> None:
    """Talk to the built-in robot."""
    chosen = with_microphone(options.settings(config, skills, model, autonomy), device, wake, push_to_talk)
    if list_devices:
        _list_devices()
    elif meter:
        _show_level(chosen.speech.microphone)
    else:
        from vla_bt.cli.talking import talk
        from vla_bt.executive import Simulation

        talk(Simulation(world, chosen, faults=faults or (), real_time=True))


def with_microphone(config: "Config", device: str | None, wake: str | None, push_to_talk: bool) -> "Config":
    """The settings, with the microphone's flags on top."""
    from msgspec import to_builtins
    from msgspec.structs import replace

    from vla_bt.config import SpeechConfig
    from vla_bt.files import Document

    flags = {"microphone": int(device) if device and device.isdecimal() else device, "wake_phrase": wake}
    given = {key: value for key, value in flags.items() if value is not None}
    speech = to_builtins(config.speech) | given | {"push_to_talk": push_to_talk or config.speech.push_to_talk}
    return replace(config, speech=Document(speech, "--wake").to(SpeechConfig))


def _list_devices() -> None:
    from vla_bt.speech import list_devices

    for title, devices in (("Microphones", list_devices("input")), ("Loudspeakers", list_devices("output"))):
        say(f"{title}:" if devices else f"{title}: none")
        for device in devices:
            default = "  (default)" if device.is_default else ""
            say(f"{device.number:3}  {device.name}, {device.sample_rate} Hz{default}")


def _show_level(device: int | str | None) -> None:
    from vla_bt.speech import Microphone
    from vla_bt.speech.audio import level_db

    say("Speech should peak between -30 and -10 dB. Ctrl-C ends this.")
    try:
        for block in filter(len, Microphone(device).stream()):
            db = max(level_db(block), _METER_FLOOR_DB)
            cells = round(_METER_CELLS * (1 - db / _METER_FLOOR_DB))
            print(f"\r[{'#' * cells:{_METER_CELLS}}] {db:4.0f} dB", end="", flush=True)
    except KeyboardInterrupt:
        print()
    except OSError as error:
        raise InputError(f"The microphone is not available: {error}.") from None
