"""What the journal keeps, and for how long."""

from vla_bt.config.numbers import Count, Positive
from vla_bt.files import Record


class JournalConfig(Record, frozen=True):
    """Beyond any of the three limits, the oldest missions go."""

    max_missions: Count = 5000
    max_days: Positive = 90
    max_megabytes: Positive = 200
    keep_audio: bool = False
    """Keep the recording of each spoken command."""
    sample_period_s: Positive = 0.5
    """Between the timeline's frames, in robot time. Each change of a step adds one."""
    write_timeout_s: Positive = 2.0
    """The longest that a mission waits for its record to reach the disk."""
    resume_within_s: Positive = 3600
    """After a crash, a mission is offered for resume only if it was last heard of this recently."""
