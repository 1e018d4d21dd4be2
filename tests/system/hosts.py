"""Hosts made of Linux namespaces. Each has its own network, mounts, name and processes. The network has no way out."""

import os
import subprocess
from contextlib import ExitStack

NODES = ["node1", "node2", "node3"]
ADDRESSES = {name: f"10.99.0.{number}" for number, name in enumerate(["launcher", *NODES], 1)}


def etc_hosts(addresses):
    return "127.0.0.1 localhost\n" + "".join(f"{address} {host}\n" for host, address in addresses.items())


def can_make_namespaces():
    probe = "ip link add name v0 type veth peer name v1 && ip link add name b0 type bridge && mount -t tmpfs none /mnt"
    command = ["unshare", "--net", "--mount", "--pid", "--fork", "sh", "-c", probe]
    return os.geteuid() == 0 and subprocess.run(command, capture_output=True).returncode == 0


class Network(ExitStack):
    """The hosts of `addresses` on a bridge in "switch"."""

    def __init__(self, addresses=ADDRESSES):
        super().__init__()
        self.addresses = addresses

    def __enter__(self):
        self.spaces = {name: f"mva{os.getpid()}-{name}" for name in ["switch", *self.addresses]}
        for space in self.spaces.values():
            subprocess.run(["ip", "netns", "add", space], check=True)
            self.callback(subprocess.run, ["ip", "netns", "delete", space])
        self.ip("switch", "link add name hub up type bridge")
        for host, address in self.addresses.items():
            self.ip("switch", f"link add name {host} up master hub type veth peer name eth0 netns {self.spaces[host]}")
            for command in (f"address add {address}/24 dev eth0", "link set eth0 up", "link set lo up"):
                self.ip(host, command)
        return self

    def ip(self, host, command):
        subprocess.run(["ip", "-n", self.spaces[host], *command.split()], check=True)

    def on(self, host, script, *arguments):
        """The command that runs a bash script as the host's first process. Killing it kills the host."""
        isolate = ["unshare", "--mount", "--uts", "--ipc", "--pid", "--fork", "--mount-proc", "--kill-child"]
        return ["ip", "netns", "exec", self.spaces[host], *isolate, "bash", "-c", script, "enter", *arguments]
