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


_READ_CHARACTERS = 2000
_BEFORE = r"(?:(?:please|robot|hey|oh|ok|okay|now|just|can you|could you|would you|you can) )*"
_AFTER = r"(?: (?:please|now|robot|then|thanks|thank you))*"
_WHOLE = {
    Control.PAUSE: r"pause(?: it| that| the \w+)?|wait(?: wait)*|(?:hold|hang) on(?: a \w+)?|hold it|one moment",
    Control.RESUME: r"(?:continue|resume|carry on|go on|keep going|proceed)(?:(?: with)? the (?:mission|task))?",
    Control.CANCEL: r"(?:cancel|abort)(?: .*)?|never ?mind|forget (?:about )?(?:it|that)",
    Control.YES: r"(?:(?:yes|yeah|yep|sure|ok|okay|correct|approved?|confirm|do it|go ahead|that's right|that one) ?)+",
    Control.NO: r"(?:(?:no|nope|reject|deny|don't|do not|wrong|neither|none)(?: of them)? ?)+",
}
# Whatever follows, it is safer to stop.
_STOP = re.compile(
    r"(?:(?:,|please|robot|hey|oh|ok|okay|alright|all right|now|just|no|wait|whoa|emergency|e|full|all|you|i said"
    r"|(?:can|could|would|will) you|i (?:need|want|told) you to|(?:need|have) to|must|should|can|let's) )*?"
    r"(?P<word>e-?stop|emergency stop|full stop|stop|halt|freeze|don't move|do not move)(?P<rest>(?: .*)?)"
)
_PLACE = re.compile(r" (?:by|near|next to|at(?! once| all)|in(?! place| case| your tracks))\b")


def control_in(text: str, *, is_spoken: bool = False) -> Control | None:
    """The control that a whole utterance is, if it is one.

    Typed, "stop by the kitchen" names a place to go. Spoken, it stops, as what follows the word may be misheard.
    """
    words = words_of(text[:_READ_CHARACTERS])
    stop = _STOP.fullmatch(" ".join(words))
    if stop and (is_spoken or stop["word"] != "stop" or not _PLACE.match(stop["rest"])):
        return Control.STOP
    plain = " ".join(word for word in words if word != ",")
    return next((c for c, pattern in _WHOLE.items() if re.fullmatch(f"{_BEFORE}(?:{pattern}){_AFTER}", plain)), None)


def means_all(text: str) -> bool:
    """Whether a cancel is of the queue too."""
    return not {"all", "everything", "every", "both", "queue"}.isdisjoint(words_of(text))
