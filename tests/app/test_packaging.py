"""The parts of the installers that need no build. .ci/installers tries the whole."""

import configparser
import hashlib
import importlib
import io
import re
import sys
from pathlib import Path

import pytest
from PIL import Image

from tests.support.formats import zipped

ROOT = Path(__file__).parents[2]
RUNTIME = zipped({"python313.dll": "", "python313._pth": "import site", "../python.exe": ""})


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "installer")
    return importlib.import_module


def lay(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


def wheel(name, licence, text=None):
    folder = f"{name}-1.0.dist-info"
    files = {f"{folder}/METADATA": f"Name: {name}\nVersion: 1.0\nLicense-Expression: {licence}\n"}
    files |= {f"{folder}/licenses/terms.txt": text} if text else {}
    return files | {f"{folder}/RECORD": "".join(f"{name},,\n" for name in files)}


def test_of_qt_only_what_is_used_and_what_that_needs_is_kept(script, tmp_path):
    kept = {
        "__init__.py": "",
        "QtWidgets.pyd": "\0Qt6Widgets.dll\0",
        "Qt6Widgets.dll": "\0Qt6Core.dll\0",
        "Qt6Core.dll": "\0Qt6Core.dll\0",
        "plugins/platforms/qwindows.dll": "",
        "Qt/plugins/platforms/libqxcb.so": "\0libQt6XcbQpa.so.6\0",
        "Qt/lib/libQt6XcbQpa.so.6": "",
        "translations/qtbase_de.qm": "",
    }
    unused = "QtQml.pyd", "Qt6Qml.dll", "designer.exe", "plugins/sqldrivers/qsqlite.dll"
    lay(tmp_path, kept | dict.fromkeys(unused, "Qt6Qml.dll"))
    bundle = script("bundle")
    bundle.trim_qt(tmp_path, bundle.qt_modules(ROOT / "ewdesk"))
    assert {p.relative_to(tmp_path).as_posix() for p in bundle.files_in(tmp_path)} == set(kept)


def test_the_notices_name_what_lies_in_the_bundle(script, tmp_path, monkeypatch):
    notices = script("notices")
    common = lay(tmp_path / "common", {"LGPL-3": "Lesser terms", "GPL-3": "General terms"})
    monkeypatch.setattr(notices, "COMMON_LICENCES", common)
    files = wheel("segno", "BSD-3-Clause", "© Lars") | wheel("PySide6_Pdf", "LGPL-3.0-only")
    files |= wheel("ewdesk", "") | {"PySide6/Qt6Pdf.dll": ""}
    files |= {"ewdesk/fonts/Noto.ttf": "", "ewdesk/fonts/OFL.txt": "Font terms"}
    python = notices.Part("Python 3.13.1", "PSF-2.0", ["Python terms"])
    notices.write_notices(tmp_path / "notices", lay(tmp_path / "packages", files), python)
    text = (tmp_path / "notices").read_text("utf-8")
    assert re.findall(r"(?m)^  (.*)", text) == [
        "Python 3.13.1: PSF-2.0",
        "Qt 6 mit PySide6_Pdf 1.0: LGPL-3.0-only",
        "Schriften Noto: OFL-1.1",
        "segno 1.0: BSD-3-Clause",
    ]
    assert re.findall(r"(\w+) terms", text) == ["Python", "Lesser", "General", "Font"]
    assert "© Lars" in text and "Enthalten: Qt6Pdf\n" in text


def test_a_library_or_a_font_without_its_licence_stops_the_build(script, tmp_path):
    lay(tmp_path, wheel("bare", "MIT") | {"fonts/Found.otf": ""})
    with pytest.raises(script("start").Failed, match=r"Schriften Found, bare 1\.0"):
        script("notices").write_notices(tmp_path / "notices", tmp_path)


@pytest.mark.parametrize(
    "words",
    ["", "--python 3.13.1", "--python 3.13.1 --sha256 abc", f"--python 3.13 --sha256 {'0' * 64}"],
)
def test_a_release_needs_a_version_and_a_hash(script, words):
    with pytest.raises(SystemExit, match="2"):
        script("windows").parse(words.split())


def test_only_the_runtime_with_that_hash_and_version_is_taken(script, tmp_path):
    windows, failed = script("windows"), script("start").Failed
    (file := tmp_path / "python.zip").write_bytes(RUNTIME)
    with pytest.raises(failed, match="not the one given"):
        windows.released_runtime("3.13.1", "0" * 64, file)
    archive = windows.released_runtime("3.13.1", hashlib.sha256(RUNTIME).hexdigest().upper(), file)
    with pytest.raises(failed, match="not the embeddable package"):
        windows.unpack_runtime(archive, "3.12.1", tmp_path / "other")
    windows.unpack_runtime(archive, "3.13.1", tmp_path / "runtime")
    assert (tmp_path / "runtime/python.exe").exists()
    search_path = (tmp_path / "runtime/python313._pth").read_text().split()
    assert search_path == ["python313.zip", ".", "packages"]


def test_the_icon_holds_each_size(script):
    pictures = {}
    for size in (16, 256):
        Image.new("RGBA", (size, size), "red").save(file := io.BytesIO(), "PNG")
        pictures[size] = file.getvalue()
    icon = Image.open(io.BytesIO(script("windows").icon_of(pictures)))
    assert icon.info["sizes"] == {(16, 16), (256, 256)}
    assert icon.getpixel((255, 255)) == (255, 0, 0, 255)


def test_without_a_console_a_refusal_is_shown_in_a_box(script, monkeypatch, tmp_path):
    windowed, shown = script("windowed"), []
    with monkeypatch.context() as patch:
        patch.setattr(windowed, "alert", shown.append)
        patch.setattr("os.umask", lambda mask: 0)
        patch.setattr(sys, "argv", ["windowed.py", "init", str(tmp_path / "fehlt.toml")])
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert windowed.main() == 1
    assert len(shown) == 1 and "gibt es nicht" in shown[0]


def test_the_desktop_entry_names_what_the_package_installs(script, tmp_path):
    script("linux").add_to_desktop(tmp_path)
    entry = configparser.ConfigParser()
    entry.read(tmp_path / "usr/share/applications/ewdesk.desktop", "utf-8")
    fields = entry["Desktop Entry"]
    assert "-m ewdesk" in (tmp_path / "usr/bin" / fields["Exec"]).read_text()
    assert (tmp_path / f"usr/share/icons/hicolor/scalable/apps/{fields['Icon']}.svg").exists()
