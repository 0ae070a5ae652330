import unicodedata
from pathlib import Path

import pytest

from ewdesk.formats.base.files import decode, read_bytes, write_file
from tests.support.formats import refusal

TEXT = "Straße;Betrag\r\nMüllerweg;80,00 €\r\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(encoding: str) -> None:
    assert decode(TEXT.encode(encoding)) == TEXT


def test_umlauts_from_a_mac_are_composed() -> None:
    assert decode(unicodedata.normalize("NFD", TEXT).encode()) == TEXT


def test_rows_appended_in_another_encoding_keep_their_umlauts() -> None:
    assert decode(TEXT.encode("utf-8-sig") + TEXT.encode("cp1252")) == TEXT * 2
    assert decode("Jürgen ".encode() + "Weiß".encode("cp1252")) == "Jürgen Weiß"


@pytest.mark.parametrize("padding", [1, 2, 501, 5001])
def test_padding_at_the_end_is_dropped(padding: int) -> None:
    assert decode(TEXT.encode() + bytes(padding)) == TEXT


def test_a_nul_inside_the_text_is_named_by_line() -> None:
    assert "Zeile 3" in str(refusal(decode, TEXT.encode() + b"a\0b;1"))


def test_a_missing_file_and_a_folder_are_refused(tmp_path: Path) -> None:
    assert "gibt es nicht" in str(refusal(read_bytes, tmp_path / "fehlt.csv"))
    assert "gibt es nicht" in str(refusal(read_bytes, tmp_path / "a\0b"))
    assert "Ordner" in str(refusal(read_bytes, tmp_path))


def test_writing_makes_folders_and_replaces(tmp_path: Path) -> None:
    path = tmp_path / "neu" / "liste.csv"
    write_file(path, b"old")
    write_file(path, b"new")
    assert read_bytes(path) == b"new"
    assert list(path.parent.iterdir()) == [path]
    assert "nicht speichern" in str(refusal(write_file, path / "below.csv", b""))
    assert "Ordner" in str(refusal(write_file, tmp_path, b""))


def test_a_file_open_in_excel_stays_whole(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def locked(*_: object) -> None:
        raise PermissionError

    path = tmp_path / "liste.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    assert "Excel" in str(refusal(write_file, path, b"new"))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]
