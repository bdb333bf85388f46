"""XML text to elements that know their lines."""

import io
import re
from dataclasses import dataclass, field
from xml.parsers.expat.errors import XML_ERROR_INVALID_TOKEN
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from vla_bt.errors import InputError

MAX_DEPTH = 64
MAX_NODES = 10_000
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>\n]*\?>")
_BAD_TOKEN = "invalid token. Quote each value, write & as &amp; and < as &lt;, and keep -- out of comments"
_WRAPPERS = 2  # <root> and <BehaviorTree> are not nodes.


@dataclass(frozen=True)
class Element:
    """Text and comments are dropped."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: "list[Element]" = field(default_factory=list)


class _Reader(ContentHandler):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.source = source
        self.parser = create_parser(forbid_dtd=True)
        self.parser.setContentHandler(self)
        self.open = [Element("", {}, 0)]
        self.count = 0

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.source}:{self.parser.getLineNumber()}: {problem}")

    def startElement(self, name: str, attrs: AttributesImpl) -> None:  # noqa: N802
        self.count += 1
        if len(self.open) > MAX_DEPTH + _WRAPPERS:
            raise self.error(f"the tree is more than {MAX_DEPTH} nodes deep. Flatten it.")
        if self.count > MAX_NODES:
            raise self.error(f"the file has more than {MAX_NODES:,} elements.")
        element = Element(name, dict(attrs.items()), self.parser.getLineNumber() or 0)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:  # noqa: N802
        self.open.pop()


def parse(text: str, source: str) -> Element:
    """The document's outermost element. `source` names it in errors."""
    if not text.strip():
        raise InputError(f"{source}: is empty.")
    reader = _Reader(source)
    try:
        # The text is decoded already. And BehaviorTree.CPP, unlike expat, allows blank lines before the declaration.
        reader.parser.parse(io.StringIO(_DECLARATION.sub(r"\1", text)))
    except SAXParseException as error:
        cause = _BAD_TOKEN if error.getMessage() == XML_ERROR_INVALID_TOKEN else error.getMessage()
        raise InputError(f"{source}:{error.getLineNumber()}: is not well-formed XML: {cause}.") from None
    except DefusedXmlException:
        raise reader.error("has a DOCTYPE, whose entities could expand without limit. Remove it.") from None
    return reader.open[0].children[0]
