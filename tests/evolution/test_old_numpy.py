from pathlib import Path

import stark_ref


def test_numpy_typing_is_imported_by_name():
    """numpy 1.26, the oldest that is supported, has no attribute `typing` until that is imported."""
    sources = list(Path(stark_ref.__file__).parent.rglob("*.py"))
    assert sources
    assert not [path.name for path in sources if "np.typing" in path.read_text(encoding="utf-8")]
