"""What a party refuses: keys, agreements, strangers, frames and options. All is on loopback."""

import json
import os
import socket
import ssl
import struct
import unittest
import zlib

from party_harness import Parties, frame, read_frame


def sealed(body, channel=0, length=None):
    """A frame whose checksum is right."""
    body += struct.pack("<QI", len(body) if length is None else length, channel)
    return frame(body + struct.pack("<I", zlib.crc32(body)))


class Keys(Parties):
    def refuses(self, key, saying):
        self.fails("party", "agreement.yaml", "bakery.yaml", *(["--key", key] if key else []), saying=saying)

    def test_a_key_is_its_owners_alone_and_is_never_overwritten(self):
        path = self.folder / "bakery.key"
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        self.assertRegex(self.keys["bakery"], "^ed25519:[0-9a-f]{64}$")
        text = path.read_text()
        self.fails("keygen", "bakery.key", saying="never overwritten")
        self.assertEqual(path.read_text(), text)
        path.chmod(0o640)
        self.refuses("bakery.key", "chmod 600 bakery.key")

    def test_only_the_pinned_key_will_do(self):
        self.refuses("laundry.key", "not the key that agreement.yaml pins for party 'bakery'")
        self.refuses(None, "needs its private key")
        self.write("text.key", "a key").chmod(0o600)
        self.refuses("text.key", "no private key")
        self.keys["laundry"] = "what keygen printed"
        self.agree()
        self.refuses("bakery.key", "agreement.yaml:.*the key of party 'laundry'")


class Meeting(Parties):
    def goes_on(self, bakery, saying):
        laundry = self.party("laundry")
        run = self.finish(bakery)
        self.assertEqual(json.loads(run.stdout)["status"], "optimal")
        self.assertRegex(run.stderr, saying)
        self.finish(laundry)

    def test_a_party_listens_on_its_own_address_alone(self):
        bakery = self.party("bakery")
        self.connect("bakery")
        sockets = {os.readlink(link) for link in os.scandir(f"/proc/{bakery.pid}/fd")}
        listening = []
        for table in ("tcp", "tcp6"):
            with open(f"/proc/{bakery.pid}/net/{table}") as lines:
                rows = [line.split() for line in lines]
            listening += [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets]
        self.assertEqual(listening, [f"0100007F:{self.ports['bakery']:04X}"])

    def test_a_caller_with_a_wrong_key(self):
        bakery = self.party("bakery", "--json")
        self.mva("keygen", "stranger.key")
        with self.assertRaises(ssl.SSLError):
            self.call("bakery", posing_as="stranger")
        self.goes_on(bakery, "refused a connection from 127.0.0.1: it shows a key that the agreement does not pin")

    def test_a_listener_with_a_wrong_key_is_told_nothing(self):
        self.mva("keygen", "stranger.key")
        context = self.context("stranger", ssl.PROTOCOL_TLS_SERVER)
        with socket.create_server(("127.0.0.1", self.ports["bakery"])) as server:
            laundry = self.party("laundry")
            with server.accept()[0] as connection, self.assertRaises(ssl.SSLError):
                context.wrap_socket(connection, server_side=True)
        self.finish(self.party("bakery"))
        self.assertRegex(self.finish(laundry).stderr, "refused party 'bakery' at .*: it shows a key")

    def test_older_tls_and_plain_text(self):
        bakery = self.party("bakery", "--json")
        context = self.context("laundry")
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        with self.assertRaises(ssl.SSLError):
            context.wrap_socket(self.connect("bakery"))
        self.connect("bakery").sendall(b"GET / HTTP/1.0\r\n\r\n")
        self.goes_on(bakery, "has sent what TLS 1.3 does not allow")

    def test_idle_strangers_keep_nobody_out(self):
        bakery = self.party("bakery", "--json")
        for _ in range(100):
            self.connect("bakery")
        self.goes_on(bakery, "closed a connection from 127.0.0.1, which did not show a key in time")

    def test_another_agreement(self):
        self.terms = self.terms.replace("kw <= 9", "kw <= 11")
        self.agree("other.yaml")
        for process in [self.party("bakery"), self.party("laundry", agreement="other.yaml")]:
            self.assertRegex(self.finish(process, 2).stderr, "has another agreement")

    def test_comments_make_no_other_agreement(self):
        self.terms += "# signed\n\n"
        self.agree("other.yaml")
        for process in [self.party("bakery"), self.party("laundry", agreement="other.yaml")]:
            self.assertIn("optimal", self.finish(process).stdout)

    def test_another_version(self):
        bakery = self.party("bakery")
        connection, greeting = self.call("bakery", posing_as="laundry")
        connection.sendall(frame(greeting.replace(b"protocol 1", b"protocol 99")))
        self.assertRegex(self.finish(bakery, 2).stderr, "protocol 99.*all parties need the same version")

    def test_waiting_has_an_end(self):
        run = self.finish(self.party("bakery", "--peer-timeout", "0.3"), 3)
        self.assertRegex(run.stderr, "in vain for party 'laundry'")


class Frames(Parties):
    def test_malformed_frames(self):
        for data, saying in (
            (struct.pack("<I", 2**32 - 1), "a frame of 4294967295 bytes"),
            (frame(b"short"), "damaged"),
            (frame(bytes(range(64))), "damaged"),
            (sealed(b"x", channel=9), "damaged"),
            (sealed(b"x", length=2**62), "more than"),
            (b"".join(sealed(b"\xff" * 40, channel) for channel in range(3)), "damaged"),
        ):
            with self.subTest(saying):
                bakery = self.party("bakery")
                connection, greeting = self.call("bakery", posing_as="laundry")
                connection.sendall(frame(greeting) + data)
                self.assertRegex(self.finish(bakery, 3).stderr, "error: .*" + saying)

    def test_a_party_that_falls_silent_or_goes(self):
        for goes in (False, True):
            bakery = self.party("bakery", "--peer-timeout", "2")
            connection, greeting = self.call("bakery", posing_as="laundry")
            connection.sendall(frame(greeting))
            if goes:
                self.assertIsNotNone(read_frame(connection))
                connection.close()
            self.assertRegex(self.finish(bakery, 3).stderr, "error: .*party 'laundry'")


class OwnOptions(Parties):
    def test_outputs_and_resources_are_each_partys_own(self):
        before = set(os.listdir(self.folder))
        own = "--trace {party}.jsonl --output {party}.json --history {party}.csv --report {party}.html --threads 2"
        for first, second in (("bakery", "laundry"), ("laundry", "bakery")):
            for process in [
                self.party(first, *own.split(), "--memory-limit", "1GB"),
                self.party(second, "--threads", "1"),
            ]:
                self.finish(process)
            written = set(os.listdir(self.folder)) - before
            self.assertEqual(written, {f"{first}.{suffix}" for suffix in ("jsonl", "json", "csv", "html")})
            trace = [json.loads(line) for line in (self.folder / f"{first}.jsonl").read_text().splitlines()]
            self.assertEqual({message["from"] for message in trace}, {first})
            for name in written:
                self.assertNotRegex((self.folder / name).read_text(), "washer" if first == "bakery" else "oven_start")
            before |= written

    def test_nobody_imposes_an_algorithm(self):
        for process in [self.party("bakery", "--algorithm", "afb"), self.party("laundry")]:
            self.assertRegex(self.finish(process, 2).stderr, "differ in the option 'algorithm': 'afb' and 'auto'")

    def test_options_of_the_whole_problem(self):
        self.fails("party", "agreement.yaml", "bakery.yaml", "--key", "bakery.key", "--soften", saying="whole problem")

    def test_an_error_keeps_its_details(self):
        laundry = (self.folder / "laundry.yaml").read_text()
        self.write("laundry.yaml", laundry.replace("washer_start < dryer_start", "1 / (load[0] * 0) < dryer_start"))
        bakery, laundry = (self.finish(process, None) for process in [self.party("bakery"), self.party("laundry")])
        self.assertRegex(laundry.stderr, "wash_first")
        self.assertRegex(bakery.stderr, "party 'laundry' has a mistake in its input")
        self.assertNotRegex(bakery.stderr, "wash|dryer")


if __name__ == "__main__":
    unittest.main()
