"""`vla-bt tune`."""

import importlib.util
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options
from vla_bt.cli.output import say
from vla_bt.errors import InputError

if TYPE_CHECKING:
    from vla_bt.tuning.phrasings import Example

TRAINING_PACKAGES = ("torch", "transformers", "peft", "gguf", "accelerate")
RATE_FROM_SCRATCH = 1e-3
RATE_TO_CONTINUE = 5e-4


def tune(
    skills: options.Skills = None,
    config: options.ConfigFiles = None,
    output: Annotated[Path, typer.Option(metavar="FILE", help="The adapter to write.")] = Path("adapter.gguf"),
    examples: Annotated[int, typer.Option(min=1, metavar="N", help="How many commands to train on.")] = 960,
    from_scratch: Annotated[
        bool, typer.Option("--from-scratch", help="Start from the base model, not from the shipped adapter.")
    ] = False,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also learn from huric-train.jsonl and alfred-train.jsonl there.")
    ] = None,
    rate: Annotated[
        float | None, typer.Option("--learning-rate", metavar="R", help="The default is 5e-4, or 1e-3 from scratch.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32, metavar="S", help="For the examples and their order.")] = 0,
    threads: Annotated[int, typer.Option(min=1, metavar="N", help="More help only on idle cores.")] = 1,
    lexicon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the grounder's lexicon, counted from --data.")
    ] = None,
) -> None:
    """Teach the default model your own skills. It then uses them for phrasings beyond their examples."""
    from vla_bt.planning.models import SHIPPED_ADAPTER
    from vla_bt.skills import SkillLibrary
    from vla_bt.tuning.training_set import training_set

    library = SkillLibrary(options.settings(config, skills).skills)
    trains = from_scratch or any(skill.examples for skill in library.added)
    if not trains and not lexicon:
        raise InputError("There is nothing to learn. Give --skills with a skill that has examples, or --from-scratch.")
    if rate is None:
        rate = RATE_FROM_SCRATCH if from_scratch else RATE_TO_CONTINUE
    if not 0 < rate < 1:
        raise InputError(f"--learning-rate is {rate:g}, and must be between 0 and 1.")
    if trains:
        _check_ready(output)
    if lexicon:
        _write_lexicon(data, lexicon)
    if trains:
        start_from = None if from_scratch else SHIPPED_ADAPTER
        _train(training_set(examples, library, data, seed), output, start_from, rate, seed, threads)
        say(f"Wrote {output}. To plan with it, give --config a file that holds:\n")
        say(f"planner: {{adapter: {json.dumps(str(output.resolve()))}}}")
        if skills:
            say(f"skills: {json.dumps([str(path.resolve()) for path in skills])}")


def _check_ready(output: Path) -> None:
    """Now, and not after minutes of training."""
    if output.is_dir() or not output.parent.is_dir() or not os.access(output.parent, os.W_OK):
        raise InputError(f"{output}: cannot be written. Give --output a file in a folder that you can write to.")
    if missing := [name for name in TRAINING_PACKAGES if importlib.util.find_spec(name) is None]:
        raise InputError(f'Tuning needs {", ".join(missing)}. Install the "train" extra: pip install ".[train]"')


def _write_lexicon(data: Path | None, path: Path) -> None:
    from vla_bt.tuning.corpora import read_rows
    from vla_bt.tuning.lexicon import learn_lexicon, save_lexicon

    if data is None:
        raise InputError("--lexicon needs --data, the folder that holds alfred-train.jsonl.")
    save_lexicon(learn_lexicon(read_rows(data, "alfred", set_aside=False)), path)
    say(f"Wrote {path}.")


def _train(
    examples: list["Example"], output: Path, start_from: Path | None, rate: float, seed: int, threads: int
) -> None:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from vla_bt.tuning.train import train

    console = Console(stderr=True)
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=console) as progress:
        task = progress.add_task("Loading the base model", total=None)

        def on_step(step: int, steps: int, loss: float) -> None:
            progress.update(task, completed=step, total=steps, description=f"Training, loss {loss:.3f}")
            if not console.is_terminal and step % 10 == 0:  # A log gets no bar until the end.
                console.print(f"step {step} of {steps}, loss {loss:.3f}")

        train(examples, output, start_from=start_from, rate=rate, seed=seed, threads=threads, on_step=on_step)
