from rich.console import Console

from placement.cli.output import print_table


def test_a_narrow_terminal_wraps_words_and_breaks_no_name_or_number(monkeypatch, capsys):
    monkeypatch.setattr(Console, "is_terminal", True)
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setenv("TERM", "xterm")
    print_table(["Target", "Sensors", "Error"], [["moment_z138.193_x", "word " * 20, "100.0 %"]])
    body = capsys.readouterr().out.splitlines()[2:]
    assert "moment_z138.193_x" in body[0] and "100.0 %" in body[0]
    assert max(map(len, body)) <= 60 and "".join(body).count("word") == 20


def test_what_cannot_fit_is_not_cut(monkeypatch, capsys):
    monkeypatch.setattr(Console, "is_terminal", True)
    monkeypatch.setenv("TERM", "dumb")
    print_table(["Record", "DEL"], [["x" * 90, "1.23456"]])
    assert "x" * 90 + "  1.23456" in capsys.readouterr().out
