"""How every benchmark takes its options and prints its figures. Run one with `python -m benchmarks.NAME`."""

import argparse
import sys

MISSED, SKIPPED = "MISSED", "SKIPPED"


def options(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)


def show(
    name: str, value: float, unit: str = "", *, at_most: float | None = None, at_least: float | None = None
) -> None:
    """One figure, beside its target if it has one."""
    target = ""
    if at_most is not None:
        target = f"target: at most {at_most:g}, {'met' if value <= at_most else MISSED}"
    if at_least is not None:
        target = f"target: at least {at_least:g}, {'met' if value >= at_least else MISSED}"
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    # To the real output, as the ROS benchmarks redirect their nodes' logs.
    print(f"  {name:<66}{number:>8} {unit:<12}{target}".rstrip(), file=sys.__stdout__, flush=True)


def skip(what: str, why: str) -> None:
    """Say that something cannot be measured on this machine."""
    print(f"  {SKIPPED} {what}: {why}.", file=sys.__stdout__, flush=True)
