"""The few words that act at once, and never wait for a model."""

import re
from enum import Enum

from vla_bt.planning.language import words_of


class Control(str, Enum):
    """What such a word asks for."""

    STOP = "stop"
    PAUSE = "pause"
    RESUME = "resume"
    CANCEL = "cancel"
    YES = "yes"
    NO = "no"


_BEFORE = r"(?:(?:please|robot|hey|oh|ok|okay|now|just|can you|could you|would you|you can) )*"
_AFTER = r"(?: (?:please|now|robot|then|thanks|thank you))*"
_WHOLE = {
    Control.PAUSE: r"pause(?: it| that)?|wait|hold on|hang on|hold it|one moment",
    Control.RESUME: r"(?:continue|resume|carry on|go on|keep going|proceed)(?:(?: with)? the (?:mission|task))?",
    Control.CANCEL: r"(?:cancel|abort)(?: .*)?|never ?mind|forget (?:about )?(?:it|that)",
    Control.YES: r"(?:(?:yes|yeah|yep|sure|ok|okay|correct|approved?|confirm|do it|go ahead|that's right|that one) ?)+",
    Control.NO: r"(?:(?:no|nope|reject|deny|don't|do not|wrong|neither|none)(?: of them)? ?)+",
}
# Whatever follows, it is safer to stop. But "stop by the kitchen" names a place to go.
_STOP = r"(?:(?:no|wait|whoa|emergency|e|full|all|i said) )*(?:e-?stop|stop|halt|freeze|don't move|do not move)"
_STOP += r"(?! (?:by|at(?! once)|near|next to|in(?! place))\b)(?: .*)?"


def control_in(text: str) -> Control | None:
    """The control that a whole utterance is, if it is one."""
    plain = " ".join(word for word in words_of(text) if word != ",")
    patterns = {Control.STOP: _STOP, **_WHOLE}
    return next((c for c, words in patterns.items() if re.fullmatch(f"{_BEFORE}(?:{words}){_AFTER}", plain)), None)
