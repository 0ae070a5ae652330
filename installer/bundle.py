"""What both installers hold: ewdesk and its libraries, with no more of Qt than it uses."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path

from start import CONSTRAINTS, ROOT, Failed, apt_install, say

HERE = ROOT / "installer"
BUILD, DIST = ROOT / "build", ROOT / "dist"
ICON = ROOT / "ui" / "icons" / "ewdesk.svg"
VERSION: str = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
# Unlike pip, it chooses the dependencies for another system than the one that it runs on.
UV = "uv==0.13.8"
QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(windows|xcb|wayland|offscreen)\."
    r"|imageformats/(lib)?q(jpeg|svg|ico)\."
    r"|iconengines/|printsupport/|wayland-decoration-client/|wayland-shell-integration/libxdg"
    r"|platforminputcontexts/lib(compose|ibus)|platformthemes/libqxdg"
)
_QT_LIBRARY = re.compile(rb"(?:lib)?Qt6\w+\.(?:dll|so\.6)")
_QT_SUPPORT = re.compile(
    r"[^/]+\.py|(lib)?pyside6\.abi3\..*(dll|[0-9])|(msvcp|vcruntime|concrt)140\w*\.dll"
    r"|support/.*\.py|Qt/lib/libicu.*|(Qt/)?translations/qtbase_de\.qm"
)
# Launchers for the builder's Python, fonts that no document uses, and files for C++ programmers.
_UNUSED = "bin", "reportlab/fonts", "shiboken6/include", "shiboken6/lib"


def run(*command: str | Path, cwd: Path = ROOT) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, cwd=cwd)
    if done.returncode:
        raise Failed(f"{done.stdout}{command[0]} failed; the reason is above.")
    return done.stdout.strip()


def provide(*packages: str) -> None:
    """The Debian packages that the build needs."""
    if not shutil.which("dpkg-query"):
        raise Failed("The installers are built on Debian or Ubuntu.")
    listing = run(
        "dpkg-query", "--show", "--showformat=${db:Status-Status} ${Package},${Provides}\n"
    )
    present = set(re.findall(r"[\w.+-]+", " ".join(re.findall(r"(?m)^installed (.*)", listing))))
    if (missing := sorted(set(packages) - present)) and not apt_install(missing):
        raise Failed(f"Please install: sudo apt-get install {' '.join(missing)}")


def fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def size_in_kb(folder: Path) -> int:
    return sum(path.stat().st_size for path in files_in(folder)) // 1024


def install_packages(target: Path, work: Path, platform: str, python: str) -> None:
    """The pinned wheels for that platform and that version of Python."""
    say("Collecting ewdesk and its libraries.")
    pip = sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"
    run(*pip, "install", "--target", work / "uv", UV)
    run(*pip, "wheel", "--no-deps", "--wheel-dir", work / "wheel", ".")
    (wheel,) = (work / "wheel").iterdir()
    options = {
        "--python": sys.executable,
        "--python-platform": platform,
        "--python-version": python,
        "--only-binary": ":all:",
        "--link-mode": "copy",
        "--constraint": CONSTRAINTS.relative_to(ROOT),
        "--target": target,
    }
    words = [f"{name}={value}" for name, value in options.items()]
    run(work / "uv/bin/uv", "pip", "install", "--quiet", *words, f"{wheel}[postgresql]")
    for folder in _UNUSED:
        shutil.rmtree(target / folder, ignore_errors=True)
    # These name folders of the builder's machine.
    for path in [*target.glob("*.dist-info/direct_url.json"), *target.glob(".lock")]:
        path.unlink()
    trim_qt(target / "PySide6", qt_modules(target / "ewdesk"))


def qt_modules(source: Path) -> set[str]:
    texts = (path.read_text("utf-8") for path in source.rglob("*.py"))
    return {name for text in texts for name in re.findall(r"\bPySide6\.(Qt\w+)", text)}


def trim_qt(folder: Path, modules: Iterable[str]) -> None:
    """Keeps the modules, the plugins of a desktop, and each Qt library that these name."""
    names = {path: path.relative_to(folder).as_posix() for path in files_in(folder)}
    binaries = {f"{module}{end}" for module in modules for end in (".pyd", ".abi3.so")}
    libraries = {path.name.encode(): path for path in names}
    waiting = {
        path
        for path, name in names.items()
        if name in binaries
        or _QT_SUPPORT.fullmatch(name)
        or QT_PLUGINS.match(name.partition("plugins/")[2])
    }
    kept = set()
    while waiting:
        kept.add(path := waiting.pop())
        named = _QT_LIBRARY.findall(path.read_bytes())
        waiting |= {libraries[name] for name in named if name in libraries} - kept
    for path in names.keys() - kept:
        path.unlink()
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def main(build: Callable[[], Path]) -> int:
    """Prints the path of what was built."""
    os.umask(0o022)
    try:
        DIST.mkdir(exist_ok=True)
        print(build())
    except Failed as failure:
        say(str(failure))
        return 1
    return 0
