"""Past a limit comes a quick refusal, and no file makes a reader crash."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

from ewdesk.documents.base.logo import prepare_logo
from ewdesk.documents.letters.scans import as_pdf
from ewdesk.domain.base import german
from ewdesk.formats.base import limits
from ewdesk.formats.base.tables import read_sheet
from ewdesk.formats.letters.photos import small_jpeg
from tests.support import fuzzing, oversized
from tests.support.formats import refusal, xlsx

ROOT = Path(__file__).parents[2]
QUICK_SECONDS = 8


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
@pytest.mark.parametrize("group", oversized.GROUPS)
def test_past_a_limit_comes_a_quick_refusal_in_little_memory(group):
    command = sys.executable, "-m", oversized.__name__, group
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    wrong = {
        name: (text, seconds)
        for name, (text, seconds) in json.loads(done.stdout).items()
        if oversized.GROUPS[group][name][2] not in text
        or not ("Bitte" in text or "Kennwort" in text)
        or seconds > QUICK_SECONDS
    }
    assert not wrong


def test_a_workbook_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", replace(limits.WORKBOOK_SECONDS, most=0))
    assert "als CSV speichern" in str(refusal(read_sheet, xlsx(Liste=oversized.GRID)))


def test_a_limit_itself_is_allowed():
    assert len(read_sheet(b"a;" * 16_383 + b"x" * 32_767).pages[0].rows[0]) == 16_384


def test_a_picture_whose_camera_data_has_a_wrong_type_crashes_no_reader():
    # The maker's name, a text, under the tag of a figure.
    jpeg = fuzzing.picture("JPEG").replace(b"\x01\x0f\x00\x02", b"\x01\x01\x00\x02")
    assert "kein lesbares Foto" in str(refusal(small_jpeg, jpeg))
    assert "kein lesbares Bild" in str(refusal(prepare_logo, jpeg))
    assert as_pdf(jpeg) is None


def test_the_manual_states_each_limit():
    manual = (ROOT / "docs" / "limits.md").read_text("utf-8").replace(",", ".").split()
    figures = [each.most for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert set(map(german.number, figures)) <= set(manual)


@pytest.mark.parametrize("name", fuzzing.READERS)
def test_a_mutated_file_is_read_or_refused(name):
    read, sound = fuzzing.READERS[name]
    for data in sound:
        read(data)
    attempts = range(10 if name == "workbook" else 100)
    assert [(seed, trace) for seed, _, trace in fuzzing.faults(name, attempts)] == []
