from sunledger.tasks.store import disk


def test_a_link_that_a_kill_left_behind_is_not_written_through(tmp_path):
    (tmp_path / "other").write_text("other")
    (tmp_path / "original").write_text("original")
    (tmp_path / "copy.part").hardlink_to(tmp_path / "other")
    disk.share(tmp_path / "original", tmp_path / "copy")
    assert [(tmp_path / name).read_text() for name in ("copy", "other")] == ["original", "other"]
