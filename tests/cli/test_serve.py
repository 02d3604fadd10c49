import socket


def test_a_port_in_use_is_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        call = cli("serve", "--port", port)
    assert call.code == 2
    assert f"Port {port} is in use" in call.err
