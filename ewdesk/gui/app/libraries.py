"""Which system libraries Qt lacks. Qt itself would abort, and blame the wrong one."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

# Each library with its package on Debian or Ubuntu, and on Fedora.
PACKAGES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libOpenGL.so.0": ("libopengl0", "libglvnd-opengl"),
    "libX11.so.6": ("libx11-6", "libX11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libbrotlicommon.so.1": ("libbrotli1", "libbrotli"),
    "libbrotlidec.so.1": ("libbrotli1", "libbrotli"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgssapi_krb5.so.2": ("libgssapi-krb5-2", "krb5-libs"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libstdc++.so.6": ("libstdc++6", "libstdc++"),
    "libwayland-client.so.0": ("libwayland-client0", "libwayland-client"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "libwayland-cursor"),
    "libxcb.so.1": ("libxcb1", "libxcb"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libz.so.1": ("zlib1g", "zlib"),
    "libzstd.so.1": ("libzstd1", "libzstd"),
}
DEBIAN, FEDORA = 0, 1
_MODULES = ("Widgets", "PrintSupport", "Svg", "Pdf")


def missing_libraries() -> str:
    """Advice in German; empty if Qt can start."""
    if not (libraries := unresolved()):
        return ""
    lines = [f"Für das Fenster fehlen diese Systembibliotheken: {', '.join(libraries)}"]
    if debian := packages(libraries, DEBIAN):
        lines += [
            f"Debian, Ubuntu: sudo apt-get install {' '.join(debian)}",
            f"Fedora: sudo dnf install {' '.join(packages(libraries, FEDORA))}",
        ]
    if unknown := [name for name in libraries if name not in PACKAGES]:
        lines.append(f"Das Paket zu {', '.join(unknown)} suchen Sie bitte in der Paketverwaltung.")
    return "\n".join(lines)


def packages(libraries: list[str], system: int = DEBIAN) -> list[str]:
    return sorted({PACKAGES[name][system] for name in libraries if name in PACKAGES})


def unresolved() -> list[str]:
    """The libraries that Qt's first platform plugin lacks, unless it has a fallback."""
    spec = importlib.util.find_spec("PySide6") if sys.platform.startswith("linux") else None
    if spec is None or spec.origin is None:
        return []
    qt = Path(spec.origin).parent / "Qt"
    modules = [qt / "lib" / f"libQt6{name}.so.6" for name in _MODULES]
    lacking = []
    for platform in _platforms():
        plugin = qt / "plugins" / "platforms" / f"libq{platform}.so"
        lacking.append(_not_found([*modules, plugin]))
        if not lacking[-1]:
            return []
    return lacking[0]


def _platforms() -> list[str]:
    chosen = os.environ.get("QT_QPA_PLATFORM", "").split(";")
    if named := [entry.partition(":")[0].partition("-")[0] for entry in chosen if entry]:
        return named
    if not os.environ.get("WAYLAND_DISPLAY"):
        return ["xcb"]
    return ["wayland", "xcb"] if os.environ.get("DISPLAY") else ["wayland"]


def _not_found(files: list[Path]) -> list[str]:
    """The libraries that `ldd` misses. Where it cannot tell, Qt gets its try."""
    try:
        listing = subprocess.run(
            ["ldd", *filter(Path.exists, files)],
            capture_output=True,
            text=True,
            errors="replace",
            env=os.environ | {"LC_ALL": "C"},
            timeout=20,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return []
    return sorted(set(re.findall(r"(\S+) => not found", listing)))
