"""play_compose.py ROOT USER FLAVOUR: plays docker/compose.yaml on namespace hosts, for scripts/try-image.

Each service has its command, environment and volumes from that file, and sees only the image's files in ROOT.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from harness import PATIENCE, SOURCE
from hosts import ETC_HOSTS, NODES, Network

ENTER = """
set -e
hostname "$HOST"
mount -t proc proc "$ROOT/proc"
mount --rbind /sys "$ROOT/sys"
mount --rbind /dev "$ROOT/dev"
mount -t tmpfs none "$ROOT/tmp"
mount -t tmpfs none "$ROOT/dev/shm"
for volume in $VOLUMES; do
  IFS=: read -r name place mode <<<"$volume"
  # As in Docker, a new volume starts as a copy of the image's folder, with its owner.
  [[ -e $STORE/$name ]] || cp -a "$ROOT$place" "$STORE/$name"
  mount --bind -o "${mode:-rw}" "$STORE/$name" "$ROOT$place"
done
chroot --userspec "$IMAGE_USER" "$ROOT" env -i -C "/home/$IMAGE_USER" "HOME=/home/$IMAGE_USER" \\
  PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$@" &
wait $!
"""


def main(root, user, flavour):
    services = yaml.safe_load((SOURCE / "docker/compose.yaml").read_text())["services"]
    (Path(root) / "etc/hosts").write_text(ETC_HOSTS)
    with tempfile.TemporaryDirectory() as store, Network() as network:

        def start(name, command=None):
            service = services[name]
            own = [f"{key}={value}" for key, value in service.get("environment", {}).items()]
            variables = {"HOST": name, "ROOT": root, "STORE": store, "IMAGE_USER": user}
            process = subprocess.Popen(
                network.on(name, ENTER, *own, *(command or service["command"])),
                env=variables | {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "VOLUMES": " ".join(service["volumes"])},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            network.callback(process.kill)
            return process

        def output_of(process):
            text = process.communicate(timeout=2 * PATIENCE)[0]
            print(text, end="")
            assert process.returncode == 0, process.args[-3:]
            return text

        assert output_of(start("prepare", ["id", "-u"])).strip() != "0"
        assert ("no CUDA support" in output_of(start("prepare", ["mva-agent", "devices"]))) == (flavour == "cpu")
        output_of(start("prepare"))
        nodes = [start(node) for node in NODES]
        result = output_of(start("launcher"))
        assert re.search(r"status +optimal", result) and "on 3 ranks" in result
        assert [output_of(node) for node in nodes] == [""] * 3, "a node has logged an error"


if __name__ == "__main__":
    main(*sys.argv[1:])
