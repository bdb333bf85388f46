"""`vla-bt doctor`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say
from vla_bt.cli.ros import ROS_ARGS
from vla_bt.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from vla_bt.config import Config
    from vla_bt.doctor import Finding

NamespaceOption = Annotated[str, typer.Option("--namespace", help="The robot's ROS namespace.")]
_PARTS = ("models", "audio")


def doctor(
    context: typer.Context,
    ros: Annotated[bool, typer.Option("--ros", help="Also examine the robot over ROS 2.")] = False,
    sensors: Annotated[bool, typer.Option("--sensors", help="As --ros, and a missing sensor is a failure.")] = False,
    skip: Annotated[list[str] | None, typer.Option(metavar="PART", help="models or audio. May be repeated.")] = None,
    namespace: NamespaceOption = "",
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    model: options.Model = None,
    as_json: options.Json = False,
) -> None:
    """Check the models, the audio and the robot. Says what to do about each fault, with exit status 1."""
    import msgspec

    from vla_bt.doctor import Verdict

    skipped = set(skip or ())
    if part := min(skipped.difference(_PARTS), default=None):
        raise InputError(f"--skip must be {' or '.join(_PARTS)}.{did_you_mean(part, _PARTS)}")
    chosen, ros_args = options.settings(config, skills, model), context.meta[ROS_ARGS]

    def examine() -> Iterator["Finding"]:
        from vla_bt.doctor.machine import check_audio, check_models

        if "models" not in skipped:
            yield from check_models(chosen)
        if "audio" not in skipped:
            yield from check_audio(chosen.speech)
        if ros or sensors or namespace or ros_args:
            yield from _robot(chosen, ros_args, namespace, sensors)

    findings = []
    for finding in examine():
        findings.append(finding)
        if not as_json:
            say(f"{finding.verdict.value:<8}{finding.check}{': ' * bool(finding.detail)}{finding.detail}")
            if finding.verdict in (Verdict.WARNING, Verdict.FAILED):
                say(f"{'':<8}{finding.remedy}")
    verdicts = [finding.verdict for finding in findings]
    if as_json:
        typer.echo(msgspec.json.encode({"version": 1, "ok": Verdict.FAILED not in verdicts, "findings": findings}))
    else:
        say(", ".join(f"{verdict.value}: {verdicts.count(verdict)}" for verdict in Verdict))
    raise typer.Exit(int(Verdict.FAILED in verdicts))


def _robot(config: "Config", ros_args: list[str], namespace: str, needs_sensors: bool) -> list["Finding"]:
    from vla_bt.doctor import Finding, Verdict
    from vla_bt.ros.interfaces import MissingPackage, needing_ros

    try:
        with needing_ros():
            from vla_bt.ros.doctor import examine

        return examine(config, ros_args, namespace, needs_sensors=needs_sensors)
    except MissingPackage as error:
        return [Finding("ros packages", Verdict.FAILED, "the robot cannot be examined", str(error))]
