import pytest

from pvtbench.output import Output


def test_our_own_file_is_replaced_and_discarded(tmp_path):
    Output(tmp_path).write("tables/a.tex", "first")
    assert Output(tmp_path).write("tables/a.tex", "second").read_text() == "second"
    Output(tmp_path).discard("tables/")
    assert list((tmp_path / "tables").iterdir()) == []


def test_a_file_that_the_user_edited_is_neither(tmp_path):
    edited = Output(tmp_path).write("tables/a.tex", "ours")
    edited.write_text("polished for a manuscript")
    with pytest.warns(UserWarning, match="a-1.tex"):
        assert Output(tmp_path).write("tables/a.tex", "new").name == "a-1.tex"
    Output(tmp_path).discard("tables/")
    assert [path.read_text() for path in (tmp_path / "tables").iterdir()] == ["polished for a manuscript"]
