"""`vla-bt fetch`."""

import typer


def fetch() -> None:
    """Download the default language and speech models now, so that nothing later needs a network."""
    from vla_bt.planning.base_model import fast_base_model
    from vla_bt.speech.tiny_en import TINY_EN

    typer.echo(fast_base_model())
    typer.echo(TINY_EN.fetch())
