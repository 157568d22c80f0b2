from tests.mutation.terms import ROOT, mutations


def test_each_term_is_still_in_the_source_once_and_its_test_exists():
    for file, test, old, new in mutations():
        source = (ROOT / file).read_text(encoding="utf-8")
        assert source.count(old) == 1, (file, old)
        compile(source.replace(old, new), file, "exec")
        path, _, name = test.partition("::")
        assert f"def {name}" in (ROOT / path).read_text(encoding="utf-8"), test
