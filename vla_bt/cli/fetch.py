"""`vla-bt fetch`."""

import typer


def fetch() -> None:
    """Download the default models. Nothing needs a network after that."""
    from vla_bt.planning.base_model import fast_base_model
    from vla_bt.speech.tiny_en import TINY_EN

    typer.echo(fast_base_model())
    typer.echo(TINY_EN.fetch())
