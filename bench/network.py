#!/usr/bin/env python3
"""Time a problem on up to four hosts made of network namespaces, without and with a delay between them. It needs root.

The hosts have no way out. Their packets pass through this process, which holds each for the delay, so the kernel needs
no netem. The run without a delay takes the same way. Without a file, a problem is generated.
"""

from __future__ import annotations

import argparse
import collections
import contextlib
import fcntl
import json
import os
import select
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from runs import PROGRAM, generate, print_header, print_row, timed

HOSTS = [f"10.98.0.{number}" for number in range(1, 5)]
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x1, 0x1000
LARGEST_PACKET = 65000

# What mpirun calls instead of ssh. A name of its own keeps Open MPI from taking a host for another.
ENTER = """#!/bin/sh
host=$1
shift
exec ip netns exec "{prefix}$host" unshare --uts sh -c "hostname host${{host##*.}} && $*"
"""


class Wire(threading.Thread):
    """Passes each packet to the host that it is for, `delay` seconds later."""

    def __init__(self, devices: list[int]) -> None:
        super().__init__(daemon=True)
        self.devices = devices
        self.delay = 0.0
        self.open = True

    def close(self) -> None:
        self.open = False
        self.join()

    def run(self) -> None:
        held: collections.deque[tuple[float, bytes]] = collections.deque()
        while self.open:
            wait = max(held[0][0] - time.perf_counter(), 0) if held else 0.1
            for device in select.select(self.devices, [], [], wait)[0]:
                held.append((time.perf_counter() + self.delay, os.read(device, LARGEST_PACKET + 100)))
            while held and held[0][0] <= time.perf_counter():
                packet = held.popleft()[1]
                if packet[0] >> 4 == 4 and 1 <= packet[19] <= len(self.devices):  # IPv4, by its last byte
                    os.write(self.devices[packet[19] - 1], packet)


@contextlib.contextmanager
def hosts(prefix: str, addresses: Sequence[str] = HOSTS) -> Iterator[Wire]:
    def ip(*words: str) -> None:
        subprocess.run(["ip", *words], check=True)

    with contextlib.ExitStack() as stack:
        devices = []
        for number, host in enumerate(addresses):
            space, name = prefix + host, f"mva{os.getpid() % 100000}-{number}"
            ip("netns", "add", space)
            stack.callback(ip, "netns", "delete", space)
            devices.append(os.open("/dev/net/tun", os.O_RDWR))
            stack.callback(os.close, devices[-1])
            fcntl.ioctl(devices[-1], TUNSETIFF, struct.pack("16sH", name.encode(), IFF_TUN | IFF_NO_PI))
            ip("link", "set", name, "netns", space)
            ip("-n", space, "address", "add", f"{host}/24", "dev", name)
            ip("-n", space, "link", "set", name, "up", "mtu", str(LARGEST_PACKET))
            ip("-n", space, "link", "set", "lo", "up")
        wire = Wire(devices)
        wire.start()
        stack.callback(wire.close)
        yield wire


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--delay", type=float, default=1, help="milliseconds, each way")
    parser.add_argument("--seconds", type=float, default=30, help="when a run is stopped")
    parser.add_argument("--repeats", type=int, default=3, help="of which the median counts")
    parser.add_argument("--hosts", type=int, choices=range(1, len(HOSTS) + 1), default=len(HOSTS))
    parser.add_argument("--flags", action="append", help="for mva-agent; each gives two rows")
    options = parser.parse_args()

    prefix = f"mva{os.getpid()}-"
    with tempfile.TemporaryDirectory() as name, hosts(prefix) as wire:
        path = options.file or generate(Path(name), "uniform --nodes 20 --degree 9.5 --domain 10", 1)
        enter = Path(name, "enter")
        enter.write_text(ENTER.format(prefix=prefix))
        enter.chmod(0o755)
        # The hosts share this machine's cores, so a rank that waits must give its core up.
        used = ",".join(HOSTS[: options.hosts])
        launcher = f"mpirun --allow-run-as-root --bind-to none --host {used} --mca plm_rsh_agent {enter}"
        launcher += " --mca plm_rsh_no_tree_spawn 1 --mca pml ob1 --mca btl tcp,self --mca mpi_yield_when_idle 1"
        print_header("flags", "delay, ms", "status", "cost", "bound", "solving, s", "with the launcher, s", "messages")
        for flags in options.flags or ("--algorithm auto", "--algorithm afb --lookahead 1000000"):
            for delay in (0, options.delay):
                wire.delay = delay / 1000
                words = (
                    f"{launcher} {PROGRAM} {path.resolve()} --json --threads 1 --time-limit {options.seconds} {flags}"
                )
                runs = [timed([str(enter), HOSTS[0], words], options.seconds + 20)]
                while len(runs) < options.repeats and runs[0].seconds < options.seconds:
                    runs.append(timed([str(enter), HOSTS[0], words], options.seconds + 20))
                run = sorted(runs, key=lambda other: other.seconds)[len(runs) // 2]
                result = json.loads(run.output)
                cells = [result[key] for key in ("status", "cost", "bound")]
                times = [f"{seconds:.2f}" for seconds in (result["seconds"]["solve"], run.seconds)]
                print_row(flags, f"{delay:g}", *cells, *times, result["messages"]["external"])


if __name__ == "__main__":
    main()
