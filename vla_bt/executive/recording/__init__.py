"""What an executive does with the journal: record missions, take them over after a crash, and run them again."""

from vla_bt.executive.recording.recorder import Recorder, keep_records

__all__ = ["Recorder", "keep_records"]
