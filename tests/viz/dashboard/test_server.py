"""Starting the dashboard, and whom it answers."""

import socket

import ipyvue
import pytest
from ipyvue.VueTemplateWidget import Events
from starlette.datastructures import Headers

from scenarios.errors import InputError
from viz.dashboard.guard import guarded, is_welcome


@pytest.mark.parametrize(
    ("headers", "local", "welcome"),
    [
        ({"host": "127.0.0.1:8765", "origin": "http://127.0.0.1:8765"}, True, True),
        ({"host": "localhost:9000"}, True, True),
        ({"host": "[::1]:8765"}, True, True),
        ({"host": "127.0.0.1:8765", "origin": "http://127.0.0.1:9000"}, True, False),
        ({"host": "127.0.0.1:8765", "origin": "null"}, True, False),
        ({"host": "site.example:8765", "origin": "http://site.example:8765"}, True, False),
        ({"host": "site.example:8765", "origin": "http://site.example:8765"}, False, True),
        ({"host": "site.example:8765", "origin": "http://other.example"}, False, False),
        ({}, True, False),
    ],
)
def test_only_the_page_itself_is_welcome(headers, local, welcome):
    assert is_welcome(Headers(headers), local) == welcome


def test_a_page_can_send_events_and_nothing_else(monkeypatch):
    heard = []
    monkeypatch.setattr(Events, "_handle_event", lambda *call: heard.append(call[2]))
    guarded(None, local=True)
    widget, event = ipyvue.VueTemplate(template="<p/>"), {"event": "act", "data": ["step"]}
    for content in (event, {"create_widget": ["a", "b"]}, event | {"update_ref": {}}):
        widget._handle_custom_msg(content, [])
    assert heard == [event]


def test_a_busy_port_is_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        done = cli("dashboard", "--no-browser", "--port", busy.getsockname()[1])
    assert done.returncode == 2
    assert "Choose another --port" in done.stderr
    assert "Traceback" not in done.stderr


def test_what_the_page_could_not_show_is_refused_at_the_start(session, tmp_path):
    with pytest.raises(InputError, match="Too large for the dashboard"):
        session(suppliers=100_000)
    with pytest.raises(InputError, match="3,000 requests may be present"):  # 100 a minute for 30
        session(online=5, periods=60, period_minutes=1, requests=6000, request_patience_minutes=30)
    with pytest.raises(InputError, match="no such folder"):
        session(results=[tmp_path / "nowhere"])
    with pytest.raises(InputError, match="nowhere"):
        session(cities=[str(tmp_path / "nowhere")])
