"""The benchmark of docs/performance.md. It prints one line of JSON for each measurement."""

import argparse
import compileall
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import ewdesk
from tests.benchmark import model
from tests.benchmark.runs import BILLED, Season, timed

STARTS = 5
RUNS = "readings", "billing", "debit", "settlement", "dunning", "statement"
PEER_STAGES = {
    "billing": ("create_post", "render_odt"),
    "debit": ("sepa",),
    "dunning": ("dunning",),
}


def size(text):
    if int(text) <= 0 or int(text) % model.MODELS:
        raise argparse.ArgumentTypeError(f"must be a multiple of {model.MODELS}")
    return int(text)


def tell(**figures):
    print(json.dumps(figures | {"load": round(os.getloadavg()[0], 1)}), flush=True)


def as_installed(home):
    """With compiled modules and buffered output, and away from the user's own data."""
    compileall.compile_dir(Path(ewdesk.__file__).parent, quiet=1)
    for name in ("PYTHONUNBUFFERED", "EWDESK_USER"):
        os.environ.pop(name, None)
    os.environ.update(
        EWDESK_HOME=str(home), QT_QPA_PLATFORM="offscreen", QT_LOGGING_RULES="default.warning=false"
    )


def peer_rates(command):
    answer = timed(*shlex.split(command)).answer
    rates = {
        name: answer["n"] / sum(answer["stages"][stage]["wall_s"] for stage in stages)
        for name, stages in PEER_STAGES.items()
    }
    tell(work="peer", count=answer["n"], **{f"{n}_a_second": round(r, 2) for n, r in rates.items()})
    return rates


def built(folder, contracts):
    path = folder / f"{contracts}.db"
    if not path.exists():
        command = sys.executable, "-m", "tests.benchmark.history", path, str(contracts)
        subprocess.run(command, check=True)
    return path


def measure(path, contracts, peer):
    module = sys.executable, "-m"
    tell(contracts=contracts, work="file", megabytes=path.stat().st_size // 10**6)
    start = *module, "tests.benchmark.start", "--db", path, "--date", BILLED
    times = [round(timed(*start).seconds, 2) for _ in range(STARTS)]
    tell(contracts=contracts, work="start", median=median(times), most=max(times))
    for name, figures in timed(*module, "tests.benchmark.counter", path).answer.items():
        tell(contracts=contracts, work=name, **figures)
    season = Season(path, contracts)
    for name in RUNS:
        figures = getattr(season, name)()
        rate = figures["count"] / figures["seconds"]
        against = {"times_the_peer": round(rate / peer[name], 1)} if name in peer else {}
        tell(contracts=contracts, work=name, **figures, a_second=round(rate, 1), **against)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark", description=__doc__)
    parser.add_argument("contracts", type=size, nargs="*", default=[5000, 50_000])
    parser.add_argument("--peer", metavar="COMMAND", help="runs the peer and prints its times")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keeps the built utilities")
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=arguments.keep) as name:
        scratch = Path(name)
        as_installed(scratch / "home")
        sources = {n: built(arguments.keep or scratch, n) for n in arguments.contracts}
        peer = peer_rates(arguments.peer) if arguments.peer else {}
        for contracts, source in sources.items():
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                copy = Path(shutil.copy(source, folder))
                os.sync()
                measure(copy, contracts, peer)


if __name__ == "__main__":
    main()
