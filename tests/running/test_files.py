import pytest

from stark_ref.errors import InputError
from stark_ref.running.files import PICTURE, REPORT, new_file, usable_target, write_file

SVG = b'<?xml version="1.0"?>\n<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN">\n<svg width="1"/>'
JUNIT = b"<?xml version='1.0' encoding='utf-8'?>\n<testsuites><testsuite/></testsuites>"


@pytest.mark.parametrize(("error", "raised"), [(OSError(28, "full"), InputError), (KeyboardInterrupt,) * 2])
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, error, raised):
    (path := tmp_path / "out.csv").write_bytes(b"old")
    with pytest.raises(raised), new_file(path, force=True) as file:
        file.write(b"half")
        raise error
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("name", "old", "like", "replaced"),
    [
        ("a.png", b"\x89PNG\r\n\x1a\n", PICTURE, True),
        ("a.SVG", SVG, PICTURE, True),
        ("a.pdf", b"%PDF-1.4\n%\xac\xdc \xab\xba\n", PICTURE, True),
        ("a.png", b"", PICTURE, True),
        ("a.xml", JUNIT, REPORT, True),
        ("article.pdf", b"%PDF-1.5\n%\xd0\xd4\xc5\xd8\n", PICTURE, False),
        ("a.png", b"F,Gamma\n", PICTURE, False),
        ("a.png", b"\x89PNG\r\n\x1a\n", None, False),
        ("a.xml", b"<?xml version='1.0'?><project><testsuite/></project>", REPORT, False),
        ("a.csv", JUNIT, REPORT, False),
        ("a.csv", b"", None, False),
    ],
)
def test_without_force_a_file_is_replaced_only_by_its_like(tmp_path, name, old, like, replaced):
    (path := tmp_path / name).write_bytes(old)
    if not replaced:
        with pytest.raises(InputError, match="--force"):
            write_file(path, "new", False, like)
        assert path.read_bytes() == old
    write_file(path, "new", not replaced, like)
    assert path.read_bytes() == b"new"


def test_a_link_and_the_mode_are_kept_and_the_draft_is_as_private(tmp_path):
    (path := tmp_path / "private.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(path)
    with new_file(link, force=True) as file:
        assert {each.stat().st_mode & 0o777 for each in tmp_path.iterdir()} == {0o600}
        file.write(b"new")
    assert link.is_symlink() and path.read_bytes() == b"new" and path.stat().st_mode & 0o777 == 0o600


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    with pytest.raises(InputError, match="--force"), new_file(path := tmp_path / "out.csv", force=False):
        path.write_bytes(b"theirs")
    assert path.read_bytes() == b"theirs"


def test_not_even_force_replaces_an_input(tmp_path):
    (path := tmp_path / "mine.csv").touch()
    with pytest.raises(InputError, match="is an input"):
        usable_target(path, True, sources=[tmp_path / "." / "mine.csv"])
