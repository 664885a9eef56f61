import bz2
import gzip
import lzma

import pytest

from exactfront.errors import InputError, InputWarning
from exactfront.formats import text
from exactfront.formats.text import read_text

CLEAN = "date,Nestlé,price in €\n2024-01-05,101.5,7\n2024-01-12,99.25,8\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "file").write_bytes(content)
        return read_text(tmp_path / "file", **options)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
def test_unicode_in_every_spelling(read, encoding, mark):
    for line_end in ("\n", "\r\n", "\r", "\r\r\n"):
        for tail in ("", "\x1a", "\x1a\r\n", "\x00" * 500):
            content = (mark + CLEAN.replace("\n", line_end) + tail).encode(encoding)
            assert read(content) == read(gzip.compress(content)) == CLEAN
            assert read(lzma.compress(content, preset=0)) == read(bz2.compress(content)) == CLEAN


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("word", ["µ", "€", "x²", "ß", "’s", "1\xa0000", "北京"])
def test_a_short_utf8_file_is_never_taken_for_windows_1252(read, word):
    assert read(f"title: {word}\n".encode()) == f"title: {word}\n"


def test_a_one_byte_ctrl_z_after_utf16(read):
    assert read(CLEAN.encode("utf-16") + b"\x1a") == CLEAN


def test_a_legacy_code_page_is_western_with_a_warning(read):
    with pytest.warns(InputWarning, match="line 1 is not UTF-8.*'Nestlé'"):
        assert read(CLEAN.encode("cp1252")) == CLEAN


@pytest.mark.filterwarnings("error")
def test_a_named_encoding_yields_only_to_a_mark(read):
    assert read("Газпром".encode("cp1251"), encoding="cp1251") == "Газпром"
    assert read("Газпром".encode("utf-8-sig"), encoding="cp1251") == "Газпром"
    with pytest.raises(InputError, match="not the name of a text encoding"):
        read(b"a", encoding="rot13")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"first line\nsec\x00ond\xff", "line 2: it holds a zero byte"),
        (b"\xef\xbb\xbfa\nb\xff", "line 2: this is not utf-8"),
        (CLEAN.encode("utf-16")[:-1], "line 3: this is not utf-16 text"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (lzma.compress(CLEAN.encode())[:-9], "xz data is damaged or cut short"),
    ],
    ids=range(5),
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_what_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match="cannot be read"):
            read_text(path)


def test_size_limits(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 100)
    monkeypatch.setattr(text, "MAX_DECOMPRESSED_BYTES", 1000)
    assert read(b"a" * 100) == "a" * 100
    assert read(gzip.compress(b"a" * 1000)) == "a" * 1000
    with pytest.raises(InputError, match="the file is beyond the limit of 100 bytes"):
        read(b"a" * 101)
    with pytest.raises(InputError, match="unpacked, it is beyond the limit of 1,000 bytes"):
        read(gzip.compress(b"a" * 1001))
