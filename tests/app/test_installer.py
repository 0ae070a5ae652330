"""The set-up script, and the advice on Qt's system libraries."""

import importlib.util
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from ewdesk.gui.app import libraries

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(not sys.platform.startswith("linux"), reason="Linux libraries")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """The script in a checkout of its own. It notes its commands and runs none."""
    (tmp_path / "installer").mkdir()
    (tmp_path / ".venv").mkdir()
    for name in ("installer/start.py", "installer/constraints.txt", "pyproject.toml"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    spec = importlib.util.spec_from_file_location("start", tmp_path / "installer" / "start.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    script.commands, script.failing = [], []

    def call(command, **_):
        script.commands.append(line := " ".join(map(str, command)))
        return int(any(part in line for part in script.failing))

    monkeypatch.setattr(subprocess, "call", call)
    script.ask = lambda code: ""
    return script


def installs(start):
    return sum("--editable" in line for line in start.commands)


def test_it_opens_the_sample_or_passes_its_arguments_on(start):
    assert start.main([]) == 0
    assert start.commands[-1].endswith("-m ewdesk demo")
    start.main(["--help"])
    assert start.commands[-1].endswith("-m ewdesk --help")
    start.failing = ["-m pytest"]
    assert start.main(["test", "-k", "bill"]) == 1
    assert start.commands[-1].endswith("-m pytest -n auto -k bill")


def test_it_installs_again_only_when_something_has_changed(start):
    start.main(["test"])
    start.main(["test"])
    start.main([])
    assert installs(start) == 1
    start.CONSTRAINTS.write_text("babel==2.16\n")
    start.main([])
    assert installs(start) == 2


def test_a_failed_install_is_tried_again(start, capsys):
    start.failing = ["--editable"]
    assert start.main([]) == start.main([]) == 1
    assert installs(start) == 2
    assert "gescheitert" in capsys.readouterr().err


def test_without_ensurepip_it_uses_the_systems_pip_or_names_the_package(start, capsys):
    start.failing = ["pip --version", "-m ensurepip"]
    assert start.main([]) == 0
    start.STAMP.unlink()
    start.failing += ["pip --python", "apt-get"]
    assert start.main([]) == 1
    assert re.search(r"apt-get install python3\.\d+-venv", capsys.readouterr().err)


def test_an_old_python_is_told_so(start, capsys):
    start.OLDEST_PYTHON = (4, 0)
    assert start.main([]) == 1
    assert "oder neuer" in capsys.readouterr().err
    assert not start.commands


def test_every_dependency_is_pinned_by_name_and_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["test"], *extras["lint"]]
    lines = (ROOT / "installer" / "constraints.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([a-z0-9-]+)==[\w.]+", line) for line in lines if line[0] != "#"]
    assert all(pins)
    names = {re.match(r"[\w-]+", name)[0].lower().replace("_", "-") for name in wanted}
    assert names <= {pin[1] for pin in pins}


def test_nothing_is_missing_where_the_tests_run_and_asking_loads_no_qt():
    code = (
        "import sys; from ewdesk.gui.app.libraries import missing_libraries; "
        "sys.exit(missing_libraries() or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.fixture
def bare_x11(monkeypatch):
    """A system on which only the X11 plugin lacks libraries."""

    def ldd(command, **_):
        lacking = "\tlibxcb-icccm.so.4 => not found\n\tlibnew.so.1 => not found\n"
        listing = "\tlibxcb-cursor.so.0 => /lib/libxcb-cursor.so.0 (0x1)\n"
        listing += lacking * 2 if "libqxcb" in str(command) else ""
        return subprocess.CompletedProcess(command, 0, listing)

    monkeypatch.setattr(subprocess, "run", ldd)
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("QT_QPA_PLATFORM")


@linux_only
def test_the_advice_names_exactly_what_is_missing(bare_x11):
    assert libraries.missing_libraries().splitlines() == [
        "Für das Fenster fehlen diese Systembibliotheken: libnew.so.1, libxcb-icccm.so.4",
        "Debian, Ubuntu: sudo apt-get install libxcb-icccm4",
        "Fedora: sudo dnf install xcb-util-wm",
        "Das Paket zu libnew.so.1 suchen Sie bitte in der Paketverwaltung.",
    ]


@linux_only
@pytest.mark.parametrize(
    "setting", ["QT_QPA_PLATFORM=offscreen", "QT_QPA_PLATFORM=xcb;wayland", "WAYLAND_DISPLAY=w-0"]
)
def test_a_plugin_that_is_not_needed_may_lack_libraries(bare_x11, monkeypatch, setting):
    monkeypatch.setenv(*setting.split("="))
    assert libraries.missing_libraries() == ""
