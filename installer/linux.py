"""Build the package for Debian and Ubuntu: python3 installer/linux.py

It holds a copy of the build system's Python, so it also runs where another version is installed.
"""

import argparse
import re
import runpy
import shutil
import sys
from pathlib import Path

import bundle
import notices
from bundle import run
from start import ROOT, Failed, say

PYTHON = Path("/usr/bin/python3")
HOME = Path("opt/ewdesk")
# readline and the dbm modules would bring in libraries under the GPL.
_LEFT_OUT = shutil.ignore_patterns(
    *("__pycache__", "config-*", "*-packages", "sitecustomize.py", "EXTERNALLY-MANAGED"),
    *("test", "idlelib", "tkinter", "turtle*", "lib2to3", "distutils", "ensurepip", "venv"),
    *("readline.*", "_*dbm.*", "_curses*", "_tkinter.*", "nis.*", "_crypt.*", "_test*", "xx*"),
)
LAUNCHER = f'#!/bin/sh\nexec /{HOME}/bin/python3 -m ewdesk "$@"\n'
CONTROL = """\
Package: ewdesk
Version: {version}
Architecture: amd64
Maintainer: ewdesk
Section: misc
Priority: optional
Installed-Size: {size}
Depends: {depends}
Recommends: ca-certificates, fonts-dejavu-core
Description: Kundenbüro und Abrechnung für kleine Stromversorger
 Kunden, Tarife, Ablesung, Rechnungen, Zahlungen und Mahnwesen, ohne Server.
"""


def copy_python(home: Path) -> str:
    """The result is its version. The ._pth file shuts out PYTHONPATH and the current folder."""
    name = PYTHON.resolve().name
    (home / "bin").mkdir(parents=True)
    shutil.copy(PYTHON, home / "bin" / "python3")
    shutil.copytree(Path("/usr/lib") / name, home / "lib" / name, ignore=_LEFT_OUT)
    folders = f"../lib/{name}\n../lib/{name}/lib-dynload\n../packages\n"
    (home / "bin" / "python3._pth").write_text(folders, "ascii")
    return run(PYTHON, "-c", "import platform; print(platform.python_version())")


def add_to_desktop(root: Path) -> None:
    for name, content in {
        "usr/bin/ewdesk": LAUNCHER.encode(),
        "usr/share/applications/ewdesk.desktop": (bundle.HERE / "ewdesk.desktop").read_bytes(),
        "usr/share/icons/hicolor/scalable/apps/ewdesk.svg": bundle.ICON.read_bytes(),
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    (root / "usr/bin/ewdesk").chmod(0o755)


def dependencies(root: Path, work: Path) -> str:
    """The system packages that the bundled binaries are linked with."""
    binaries = [p for p in bundle.files_in(root) if re.search(r"\.so(\.|$)|^python3$", p.name)]
    folders = {f"-l{path.parent}" for path in binaries if path.name.startswith("lib")}
    (work / "debian").mkdir()
    (work / "debian" / "control").touch()
    command = "dpkg-shlibdeps", "-O", "--warnings=0", "--ignore-missing-info"
    return run(*command, *sorted(folders), *binaries, cwd=work).removeprefix("shlibs:Depends=")


def build() -> Path:
    qt_needs = runpy.run_path(str(ROOT / "ewdesk/gui/app/libraries.py"))["PACKAGES"].values()
    bundle.provide("python3", "dpkg-dev", "libcups2", *(debian for debian, _ in qt_needs))
    if run("dpkg", "--print-architecture") != "amd64":
        raise Failed("The package is built on amd64.")
    work = bundle.fresh(bundle.BUILD / "linux")
    root = work / "root"
    home, docs = root / HOME, bundle.fresh(root / "usr/share/doc/ewdesk")
    python = copy_python(home)
    glibc = run("getconf", "GNU_LIBC_VERSION").split()[1].replace(".", "_")
    bundle.install_packages(home / "packages", work, f"x86_64-manylinux_{glibc}", python)
    licence = Path("/usr/share/doc") / PYTHON.resolve().name / "copyright"
    runtime = notices.from_files(f"Python {python}", "PSF-2.0", licence)
    notices.write_notices(docs / "copyright", home / "packages", runtime)
    add_to_desktop(root)
    say("Compiling and packing.")
    # A user cannot write to /opt, so Python would compile each module at every start.
    compiler = home / "bin/python3", "-B", "-m", "compileall", "-qf", "-j0"
    run(*compiler, "--invalidation-mode=unchecked-hash", "-s", root, "-p", "/", home)
    # dpkg-shlibdeps tells the package's root by this folder.
    debian = bundle.fresh(root / "DEBIAN")
    control = CONTROL.format(
        version=bundle.VERSION, size=bundle.size_in_kb(root), depends=dependencies(root, work)
    )
    (debian / "control").write_text(control, "utf-8")
    package = bundle.DIST / f"ewdesk_{bundle.VERSION}_amd64.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z3", "--build", root, package)
    return package


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    sys.exit(bundle.main(build))
