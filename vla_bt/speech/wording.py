"""What a transcript's wording alone can tell."""

import re

from rapidfuzz import fuzz

_MARKER = re.compile(r"\[[^\]]*\]?|\([^)]*\)?|\*[^*]*\*|♪[^♪]*♪?|>>|^\s*-+")
_INVENTED = re.compile(
    r"(( (you|the|so|and|i|a|oh|uh|um|hm+|mm+|huh|ah|ha|bye|goodbye|silence|music|applause|the end"
    r"|(thank you|thanks)( very much| so much)?( for (watching|listening))?))*"
    r"|.* (subscribe|subtitles by|captions by|transcribed by|next video|see you next time)\b.*)"
)
_LOOP = re.compile(r"( \S+)\1{3,}\b|((?: \S+){2,10}?)\2{2,}\b")
_REPEAT = re.compile(r"((?: \S+){5})(?: \S+)*?\1\b")
_WAKE_LIKENESS = 75


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+(?:'[^\W_]+)?", text.casefold())


def without_markers(text: str) -> str:
    """Drop notes on sounds, such as "[BLANK_AUDIO]" and "(water running)"."""
    return " ".join(re.sub(r"\.[. ]*\.", ".", _MARKER.sub(" ", text)).replace('"', "").split())


def is_invented(text: str) -> bool:
    """Whether this is what Whisper writes for no speech: nothing, a video's sign-off, or a loop."""
    plain = "".join(f" {word}" for word in words(text))
    return bool(_INVENTED.fullmatch(plain) or _LOOP.search(plain))


def repeats_itself(text: str) -> bool:
    """Whether five words in a row occur twice, as when Whisper starts the sentence again."""
    return bool(_REPEAT.search("".join(f" {word}" for word in words(text))))


def after_wake_phrase(text: str, phrase: str | None) -> str | None:
    """What follows the phrase, or None if the text does not open with something like it."""
    if phrase is None:
        return None
    wanted = "".join(words(phrase))
    ends = [word.end() for word in re.finditer(r"[\w']+\W*", text)][: len(words(phrase)) + 1]
    likeness, end = max(((fuzz.ratio("".join(words(text[:end])), wanted), end) for end in ends), default=(0, 0))
    return text[end:] if likeness >= _WAKE_LIKENESS else None
