import pytest

from exactfront.report.bundle import javascript


@pytest.fixture
def bundled(tmp_path, monkeypatch):
    """The versions that were bundled."""
    versions = []

    def bundle(_, function, vl_version):
        versions.append(vl_version)
        return f"vega {vl_version} ≥"

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr("exactfront.results.rendering.Renderer.call", bundle)
    return versions


def test_each_version_is_bundled_once(bundled):
    assert list(map(javascript, ["v6", "v5", "v6"])) == ["vega v6 ≥", "vega v5 ≥", "vega v6 ≥"]
    assert bundled == ["v6", "v5"]


def test_a_damaged_cache_is_never_used(bundled, tmp_path):
    javascript("v6")
    (file,) = tmp_path.rglob("*.gz")
    whole = file.read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]):
            file.write_bytes(damaged)
            assert javascript("v6") == "vega v6 ≥"


def test_a_cache_that_cannot_be_written_is_done_without(bundled, tmp_path):
    (tmp_path / "cache").write_text("a file, not a folder")
    assert javascript("v6") == javascript("v6") == "vega v6 ≥"
    assert len(bundled) == 2
