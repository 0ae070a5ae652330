"""`python -m tests.simulation FIRST LAST MONTHS` plays those seeds, and prints what went wrong."""

import sys
import tempfile
from pathlib import Path

from ewdesk.actions.operation.opening import open_office
from tests.simulation.play import play
from tests.support import speed

first, last, months = map(int, sys.argv[1:4])
failed = 0
speed.share_compiled_sql()
speed.collect_garbage_rarely()
with tempfile.TemporaryDirectory() as folder:
    open_office(str(path := Path(folder, "empty")), create=True).close()
    empty = path.read_bytes()
for seed in range(first, last + 1):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "werk.sqlite").write_bytes(empty)
        town, _ = play(Path(folder), seed, months)
    failed += bool(town.faults)
    if town.faults and first == last:
        print(*town.log, sep="\n")
    print(f"seed {seed}:", town.faults[0] if town.faults else "ok", flush=True)
sys.exit(bool(failed))
