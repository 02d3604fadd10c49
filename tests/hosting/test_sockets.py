import socket

from pcgweb.hosting.sockets import send_without_delay


def test_open_and_later_connections_send_without_delay():
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket(type=socket.SOCK_DGRAM):
        with socket.create_connection(server.getsockname()), server.accept()[0] as early:
            assert not early.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
            send_without_delay.__wrapped__()
            assert early.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        with socket.create_connection(server.getsockname()), server.accept()[0] as late:
            assert late.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
