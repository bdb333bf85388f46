"""Checks to make before a first command. Each failure says what to do."""

from vla_bt.doctor.finding import Finding, Verdict, judged

__all__ = ["Finding", "Verdict", "judged"]
