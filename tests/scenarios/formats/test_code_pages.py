"""Files that were saved in a Windows code page which isn't the Western one."""

import pytest

from scenarios.errors import InputError
from scenarios.formats.text import code_page_note, read_text
from scenarios.settings.files import read_toml


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("студенты", "cp1251"), ("φοιτητές", "cp1253"), ("学生", "gbk"), ("通勤表", "cp932")],
    ids=["russian", "greek", "chinese", "japanese"],
)
def test_a_settings_file_whose_names_would_be_garbled_is_refused(tmp_path, name, encoding):
    (file := tmp_path / "s.toml").write_text(f'[[segments]]\nname = "{name}"', encoding=encoding)
    with pytest.raises(InputError, match=r"Save (it|the file) as UTF-8"):
        read_toml(file)
    file.write_text(f"# {name}\nperiods = 3", encoding=encoding)
    assert read_toml(file) == {"periods": 3}


def test_different_names_stay_different(tmp_path):
    (file := tmp_path / "zones.csv").write_text("工,秋,食", encoding="cp932")
    assert len(set(read_text(file).split(","))) == 3


def test_a_code_page_is_reported_when_it_shows_only_late(tmp_path):
    (file := tmp_path / "log.csv").write_text("é,2\n" * 500_000, encoding="utf-8")
    assert not code_page_note(file)
    file.write_text("1,2\n" * 500_000 + "1,Café", encoding="cp1252")
    assert "Windows-1252" in code_page_note(file)[0]
