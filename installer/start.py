"""Set ewdesk up in the checkout's .venv, and start it.

    python installer/start.py                 opens the sample utility
    python installer/start.py ARGUMENTS       runs ewdesk with these arguments
    python installer/start.py test [MORE]     runs the tests; MORE goes to pytest

It uses the standard library only, in syntax that Python 3.6 can read, to say that it is too old.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "installer" / "constraints.txt"
STAMP = VENV / "installed.txt"
LIBRARIES = "from ewdesk.gui.app import libraries as qt; "


class Failed(Exception):
    """With what to do about it, in German."""


def say(text: str) -> None:
    """Standard output is left to the program that is started."""
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: "str | Path", quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, stdout=output, stderr=output, cwd=ROOT) == 0
    except OSError:
        return False


def apt_install(packages: "list[str]") -> bool:
    """As root, or through sudo, which may ask for a password only at a terminal."""
    if sys.platform == "win32" or not shutil.which("apt-get"):
        return False
    command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if os.geteuid():
        if not shutil.which("sudo"):
            return False
        command = ["sudo", *([] if sys.stdin and sys.stdin.isatty() else ["-n"]), *command]
    say(f"Installiere Systempakete: {' '.join(packages)}")
    succeeds(*command, "update")
    return succeeds(*command, "install", "-y", "--no-install-recommends", *packages)


def has_pip() -> bool:
    return succeeds(PYTHON, "-m", "pip", "--version", quiet=True)


def make_venv() -> None:
    """Debian's Python comes without ensurepip; then the system's pip or apt has to help."""
    say(f"Lege {VENV} an.")
    if not succeeds(sys.executable, "-m", "venv", "--clear", "--without-pip", VENV):
        raise Failed(f"{VENV} lässt sich nicht anlegen. Bitte das Schreibrecht prüfen.")
    ensurepip = (PYTHON, "-m", "ensurepip")
    system_pip = (sys.executable, "-m", "pip", "--python", PYTHON, "install", "pip")
    package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
    if not (
        succeeds(*ensurepip, quiet=True)
        or succeeds(*system_pip, quiet=True)
        or (apt_install([package]) and succeeds(*ensurepip, quiet=True))
    ):
        raise Failed(
            "Diesem Python fehlt das Modul ensurepip. Bitte installieren und neu starten.\n"
            f"Debian, Ubuntu: sudo apt-get install {package}"
        )


def fingerprint() -> str:
    """An editable install also depends on where the checkout lies."""
    parts = (ROOT / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes(), os.fsencode(ROOT)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def install(extras: "list[str]") -> None:
    """The stamp lists the fingerprint and the extras that were installed under it."""
    wanted = {fingerprint(), *extras}
    stamped = set(STAMP.read_text().split()) if STAMP.exists() else set()
    if wanted <= stamped and succeeds(PYTHON, "-c", "", quiet=True):
        return
    if not has_pip():
        make_venv()
    say("Installiere ewdesk und seine Bibliotheken. Beim ersten Mal dauert das einige Minuten.")
    project = f".[{','.join(extras)}]" if extras else "."
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(*pip, "--constraint", CONSTRAINTS, "--editable", project):
        raise Failed(
            "Die Installation ist gescheitert; der Grund steht oben. Bitte Internetverbindung "
            "und freien Platz prüfen und neu starten."
        )
    STAMP.write_text("\n".join(sorted(wanted)))


def ask(code: str) -> str:
    command = [str(PYTHON), "-X", "utf8", "-c", code]
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8").stdout.strip()


def provide_qt_libraries() -> str:
    """Installs what it can. The result is advice on the rest."""
    displays = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    if not sys.platform.startswith("linux") or not any(map(os.environ.get, displays)):
        return ""
    packages = ask(LIBRARIES + "print(*qt.packages(qt.unresolved()))").split()
    if packages:
        apt_install(packages)
    return ask(LIBRARIES + "print(qt.missing_libraries())")


def run_tests(arguments: "list[str]") -> int:
    install(["test"])
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    advice = provide_qt_libraries()
    if advice:
        raise Failed(advice)
    return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "auto", *arguments], cwd=ROOT)


def run_ewdesk(arguments: "list[str]") -> int:
    """If libraries are still missing, ewdesk names them when it needs the window."""
    install([])
    provide_qt_libraries()
    return subprocess.call([str(PYTHON), "-m", "ewdesk", *(arguments or ["demo"])])


def main(arguments: "list[str]") -> int:
    try:
        if sys.version_info[:2] < OLDEST_PYTHON:
            raise Failed(
                f"ewdesk braucht Python 3.11 oder neuer; dies ist {sys.version.split()[0]}. "
                "Bitte ein neueres Python installieren und den Befehl damit starten."
            )
        return run_tests(arguments[1:]) if arguments[:1] == ["test"] else run_ewdesk(arguments)
    except Failed as failure:
        say(str(failure))
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
