"""Parties on loopback, and what a test can put between them: a relay that listens, or one that speaks for a party."""

import contextlib
import ctypes
import json
import os
import select
import socket
import ssl
import struct
import subprocess
import threading

from harness import PATIENCE, PROGRAM, SOURCE, Case

EXAMPLE = SOURCE / "configs/parties"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def frame(body):
    return struct.pack("<I", len(body)) + body


def read_frame(connection):
    """None at the end."""

    def read(size):
        data = b""
        while len(data) < size and (more := connection.recv(size - len(data))):
            data += more
        return data

    head = read(4)
    return read(struct.unpack("<I", head)[0]) if len(head) == 4 else None


class Parties(Case):
    """The files of the example, with keys and addresses."""

    def setUp(self):
        super().setUp()
        self.keys, self.ports = {}, {}
        for name in ("bakery", "laundry"):
            self.add_party(name, (EXAMPLE / f"{name}.yaml").read_text())
        self.terms = (EXAMPLE / "agreement.yaml").read_text()
        self.agree()

    def add_party(self, name, text):
        self.write(f"{name}.yaml", text)
        self.keys[name], self.ports[name] = self.mva("keygen", f"{name}.key").stdout.strip(), free_port()

    def agree(self, file="agreement.yaml"):
        parties = {name: {"address": f"127.0.0.1:{port}", "key": self.keys[name]} for name, port in self.ports.items()}
        self.write(file, f"{self.terms}\nparties: {json.dumps(parties)}\n")

    def party(self, name, *flags, agreement="agreement.yaml", within=()):
        return self.start([*within, PROGRAM, "party", agreement, f"{name}.yaml", "--key", f"{name}.key", *flags])

    def together(self, *flags):
        running = {name: self.party(name, "--json", *flags) for name in self.ports}
        return {name: json.loads(self.finish(process).stdout) for name, process in running.items()}

    def connect(self, name):
        """Waits until the party listens."""
        for _ in range(100 * PATIENCE):
            with contextlib.suppress(ConnectionRefusedError):
                return self.enterContext(socket.create_connection(("127.0.0.1", self.ports[name]), PATIENCE))
            threading.Event().wait(0.01)
        self.fail("it does not listen")

    def context(self, name, protocol=ssl.PROTOCOL_TLS_CLIENT):
        """Python's TLS with a party's key."""
        words = f"openssl req -new -x509 -key {name}.key -subj /CN=test -out {name}.crt".split()
        subprocess.run(words, cwd=self.folder, check=True, capture_output=True)
        context = ssl.SSLContext(protocol)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.load_cert_chain(self.folder / f"{name}.crt", self.folder / f"{name}.key")
        return context

    def call(self, name, *, posing_as):
        """A connection to a party, and its greeting."""
        connection = self.enterContext(self.context(posing_as).wrap_socket(self.connect(name)))
        return connection, read_frame(connection)

    def tap(self, name, caller, *, decrypts):
        """Records what `caller` and `name` say to each other. Returns the record, and the words that start `name`.

        Both need the same agreement, so `name` runs in a network namespace, where it has its address to itself.
        """
        space = f"mva{os.getpid()}-tap"
        subprocess.run(["ip", "netns", "add", space], check=True)
        self.addCleanup(subprocess.run, ["ip", "netns", "delete", space])
        subprocess.run(["ip", "-n", space, "link", "set", "lo", "up"], check=True)
        server = self.enterContext(socket.create_server(("127.0.0.1", self.ports[name])))
        contexts = self.context(name, ssl.PROTOCOL_TLS_SERVER), self.context(caller)
        record = {}

        def relay():
            near = server.accept()[0]
            with open(f"/run/netns/{space}") as handle:
                assert ctypes.CDLL(None).setns(handle.fileno(), 0) == 0  # of this thread alone
            ends = [near, self.connect(name)]
            if decrypts:
                ends = [contexts[0].wrap_socket(ends[0], server_side=True), contexts[1].wrap_socket(ends[1])]
            with ends[0], ends[1], contextlib.suppress(OSError):
                while True:
                    for end in select.select(ends, [], [])[0]:
                        if not (data := end.recv(1 << 16)):
                            return
                        sender = caller if end is ends[0] else name
                        record[sender] = record.get(sender, b"") + data
                        ends[end is ends[0]].sendall(data)

        threading.Thread(target=relay, daemon=True).start()
        return record, ["ip", "netns", "exec", space]
