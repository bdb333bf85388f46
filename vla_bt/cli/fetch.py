"""`vla-bt fetch`."""

import typer


def fetch() -> None:
    """Download the default language and speech models now, so that nothing later needs a network."""
    from vla_bt.planning.base_model import BASE_MODEL
    from vla_bt.speech.weights import TINY_EN

    for weights in (BASE_MODEL, TINY_EN):
        typer.echo(weights.fetch())
