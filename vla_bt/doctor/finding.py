"""The result of one check."""

from enum import Enum

from vla_bt.files import Record


class Verdict(str, Enum):
    """Only a failure changes the exit status."""

    OK = "ok"
    SKIPPED = "skipped"
    WARNING = "warning"
    FAILED = "failed"


class Finding(Record, frozen=True):
    """`detail` is a clause on what was found, and `remedy` a sentence on what to do."""

    check: str
    verdict: Verdict
    detail: str = ""
    remedy: str = ""


def judged(check: str, problem: str | None, remedy: str, verdict: Verdict = Verdict.FAILED, ok: str = "") -> Finding:
    """A pass unless there is a problem."""
    return Finding(check, verdict, problem, remedy) if problem else Finding(check, Verdict.OK, ok)
