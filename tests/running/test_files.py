import pytest

from stark_ref.errors import InputError
from stark_ref.running.files import whole_file


@pytest.mark.parametrize(("fault", "raised"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, InputError)])
def test_a_broken_write_leaves_the_old_file_and_no_other(tmp_path, fault, raised):
    path = tmp_path / "result"
    path.write_bytes(b"old")
    with pytest.raises(raised), whole_file(path) as file:
        file.write(b"new")
        raise fault
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"
