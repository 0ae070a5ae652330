"""The third-party notices, written from what lies in a bundle."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

from bundle import VERSION, files_in
from start import Failed

COMMON_LICENCES = Path("/usr/share/common-licenses")
_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|copyright|notice|ofl)(?!.*\.pyc?$)")
_FONTS = frozenset({".ttf", ".otf", ".ttc", ".pfb", ".woff", ".woff2"})
_QT_WHEELS = "pyside6", "shiboken6"
_HEAD = f"""\
ewdesk {VERSION}: Software und Schriften Dritter

ewdesk enthält die folgenden Bestandteile. Für jeden gilt seine eigene Lizenz; der Wortlaut folgt
nach der Übersicht. Bibliotheken unter der LGPL liegen unverändert als eigene Dateien im Ordner
„packages“. Sie dürfen durch andere Fassungen ersetzt werden, und ewdesk darf untersucht werden, um
Fehler in solchen Fassungen zu finden.
"""
_QT = """\
Copyright (C) The Qt Company Ltd. und andere. ewdesk nutzt Qt und PySide6 unter der GNU Lesser
General Public License, Version 3. Sie ergänzt die GNU General Public License; beide folgen hier.

Enthalten: {libraries}
Quelltext von Qt: https://download.qt.io/official_releases/qt/
Quelltext von PySide6: https://download.qt.io/official_releases/QtForPython/
Qt enthält seinerseits Software Dritter, darunter PDFium, FreeType, HarfBuzz, ICU, libjpeg, libpng,
PCRE2 und zlib. Urheber und Lizenzen: https://doc.qt.io/qt-6/licenses-used-in-qt.html
"""


@dataclass(frozen=True)
class Part:
    name: str
    licence: str
    texts: list[str]


def from_files(name: str, licence: str, *files: Path) -> Part:
    return Part(name, licence, [_read(path) for path in files])


def write_notices(path: Path, packages: Path, *others: Part) -> None:
    """A part without the text of its licence stops the build."""
    found = sorted(distributions(path=[str(packages)]), key=lambda each: each.name.lower())
    qt = [each for each in found if each.name.lower().startswith(_QT_WHEELS)]
    parts = [*others, *([_qt(qt, packages)] if qt else []), *_fonts(packages)]
    parts += [_library(each) for each in found if each not in qt and each.name != "ewdesk"]
    if bare := [part.name for part in parts if not part.texts]:
        raise Failed(f"No licence text comes with: {', '.join(bare)}")
    lines = [_HEAD, *(f"  {part.name}: {part.licence}" for part in parts)]
    for part in parts:
        lines += ["", "=" * 100, part.name, "=" * 100, "", "\n\n".join(part.texts)]
    path.write_text("\n".join(lines) + "\n", "utf-8")


def _read(path: Path) -> str:
    data = path.read_bytes().replace(b"\r\n", b"\n").strip()
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _qt(wheels: list[Distribution], packages: Path) -> Part:
    names = (re.match(r"(?:lib)?(Qt6\w+)\.", path.name) for path in files_in(packages / "PySide6"))
    notice = _QT.format(libraries=", ".join(name[1] for name in names if name))
    licences = [_read(COMMON_LICENCES / name) for name in ("LGPL-3", "GPL-3")]
    versions = ", ".join(f"{wheel.name} {wheel.version}" for wheel in wheels)
    return Part(f"Qt 6 mit {versions}", "LGPL-3.0-only", [notice, *licences])


def _fonts(packages: Path) -> Iterator[Part]:
    fonts = [path for path in files_in(packages) if path.suffix.lower() in _FONTS]
    for folder in sorted({font.parent for font in fonts}):
        names = ", ".join(font.stem for font in fonts if font.parent == folder)
        texts = [path for path in files_in(folder) if _LICENCE_FILE.match(path.name)]
        licence = "OFL-1.1" if any(path.stem == "OFL" for path in texts) else "siehe unten"
        yield from_files(f"Schriften {names}", licence, *texts)


def _library(library: Distribution) -> Part:
    paths = [
        Path(str(file.locate()))
        for file in library.files or ()
        if _LICENCE_FILE.match(file.name) or "licenses" in file.parts
    ]
    texts = list(dict.fromkeys(_read(path) for path in paths if path.is_file()))
    part = Part(f"{library.name} {library.version}", _licence_of(library), texts)
    if not texts and "public domain" in part.licence.lower():
        texts.append("Gemeinfrei.")
    # The LGPL requires the offer of the source.
    if texts and "GPL" in part.licence:
        links = [*(library.metadata.get_all("Project-URL") or ())]
        texts.insert(0, "\n".join(["Projekt und Quelltext:", *links]))
    return part


def _licence_of(library: Distribution) -> str:
    def field(name: str) -> list[str]:
        return library.metadata.get_all(name) or []

    classified = [c.rpartition(" :: ")[2] for c in field("Classifier") if c.startswith("License")]
    short = [text for text in field("License") if len(text) < 60]
    return ", ".join(field("License-Expression") or short or classified) or "siehe unten"
