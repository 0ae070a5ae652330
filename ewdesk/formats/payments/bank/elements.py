"""XML that is parsed safely and looked up by path, whatever its namespace."""

import re
from contextlib import suppress

from lxml import etree

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import decode
from ewdesk.formats.payments.bank.values import FETCH_AGAIN

Element = etree._Element


def parse(data: bytes) -> Element:
    # Attributes take as much memory as elements. In UTF-16, an end tag counts too.
    limits.XML_NODES.check(data.count(b"<") - data.count(b"</") + data.count(b"="))
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    root = None
    with suppress(etree.XMLSyntaxError):
        root = etree.fromstring(data, parser)
    if root is None:
        # An editor may have saved it in another encoding than it declares.
        text = re.sub(r"^\s*<\?xml[^>]*>", "", decode(data))
        try:
            root = etree.fromstring(text.encode(), parser)
        except etree.XMLSyntaxError as error:
            if "depth" in str(error):
                raise limits.XML_PATH.refusal(error.lineno) from None
            reason = f"Die XML-Datei ist beschädigt oder unvollständig. {FETCH_AGAIN}"
            raise Refused(Problem(reason, row=error.lineno)) from None
    if root.getroottree().docinfo.internalDTD is not None:
        raise Refused(f"Die Datei hat einen DOCTYPE, den kein Kontoauszug hat. {FETCH_AGAIN}")
    return root


class Fields:
    """The texts below an element by their path. Elements named in `apart` are kept whole."""

    def __init__(self, element: Element | None = None, apart: tuple[str, ...] = ()) -> None:
        self.texts: dict[str, list[str]] = {}
        self.parts: dict[str, list[Element]] = {name: [] for name in apart}
        if element is not None:
            self._collect(element, "")

    def _collect(self, element: Element, prefix: str) -> None:
        limits.XML_PATH.check(len(prefix))
        for child in element:
            name = child.tag.rpartition("}")[2]
            if name in self.parts:
                self.parts[name].append(child)
            elif len(child):
                self._collect(child, f"{prefix}{name}/")
            elif text := child.text:
                limits.TEXT_LENGTH.check(len(text))
                self.texts.setdefault(prefix + name, []).append(text)
                if name == "Amt":
                    self.texts[f"{prefix}Amt/@Ccy"] = [child.get("Ccy", "")]

    def first(self, *paths: str) -> str:
        for path in paths:
            if path in self.texts and (text := self.texts[path][0].strip()):
                return text
        return ""

    def all(self, *paths: str) -> list[str]:
        return [text for path in paths for text in self.texts.get(path, ())]

    def has(self, prefix: str) -> bool:
        return any(path.startswith(prefix) for path in self.texts)
