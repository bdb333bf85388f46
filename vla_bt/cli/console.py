"""`vla-bt console`: the operator's page."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from vla_bt.cli import options

if TYPE_CHECKING:
    from vla_bt.executive import Executive, Simulation

LOOPBACK = "127.0.0.1"
HostOption = Annotated[
    str, typer.Option(metavar="ADDRESS", help="Where the console listens. Its traffic is not encrypted.")
]


def console(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 is any free port.")] = 8765,
    host: HostOption = LOOPBACK,
    world: options.World = None,
    autonomy: options.AutonomyLevel = None,
    config: options.ConfigFiles = None,
    skills: options.Skills = None,
    model: options.Model = None,
    seed: options.Seed = 0,
) -> None:
    """Serve the operator's page for the built-in robot. Prints its address."""
    from vla_bt.cli.prompt import spinning
    from vla_bt.executive import Simulation
    from vla_bt.executive.recording import keep_records
    from vla_bt.offload import in_thread
    from vla_bt.safety import OPERATOR

    chosen = options.settings(config, skills, model, autonomy)
    simulation = Simulation(world, chosen, seed=seed, real_time=True, own_heartbeat=False)
    executive = simulation.executive
    executive.safety.require(OPERATOR, chosen.safety.heartbeat_timeout_s, "Open the console's page.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        keep_records(executive, simulation=simulation),
        spinning(simulation),
        serving(executive, port, host=host, simulation=simulation),
    ):
        in_thread(executive.planner.load)  # If that fails, the first command says why.
        while True:
            signal.pause()


@contextmanager
def serving(
    executive: "Executive", port: int, *, host: str = LOOPBACK, simulation: "Simulation | None" = None
) -> Iterator[str]:
    """Serve the page for any executive until the block ends. Prints and yields its address, token included."""
    from vla_bt.console import serve

    with serve(executive, port, host=host, simulation=simulation) as address:
        print(f"The console is at {address}", flush=True)
        yield address
