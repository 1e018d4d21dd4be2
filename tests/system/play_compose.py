"""Plays a compose file on namespace hosts, with the services that `docker-compose config` gives.

Each sees only an image, read-only, and its own mounts. scripts/try-image names a real one. Otherwise this machine's
programs stand in for it, with the folders and the variables that the Dockerfile names.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from harness import BUILD, PATIENCE, PROGRAM, SOURCE, children_of
from hosts import Network, etc_hosts

COMPOSES = [Path("/usr/bin/docker-compose"), *BUILD.glob("compose/bin/docker-compose")]
USER = 1000

# Its arguments are a source, a target and a mode for each mount, then --, then the variables and the command.
ENTER = """
set -e
hostname "$HOST"
mount --bind -o ro "$ROOT" "$ROOT"
while [[ $1 != -- ]]; do
  mount --bind -o "$3" "$1" "$ROOT$2"
  shift 3
done
shift
mount -t proc proc "$ROOT/proc"
mount --rbind /sys "$ROOT/sys"
mount --rbind /dev "$ROOT/dev"
for folder in tmp dev/shm; do mount -t tmpfs none "$ROOT/$folder"; done
chroot --userspec "$ID:$ID" --groups '' "$ROOT" env -i -C /home/mva HOME=/home/mva "$@" &
trap "kill $!" TERM  # as Docker's init does
while kill -0 $! 2>/dev/null; do wait $! || true; done
wait $!
"""


def services_of(compose, files, variables):
    """With each mount as a dict, whichever way that release writes it."""
    command = [compose, *(word for file in files for word in ("-f", SOURCE / "docker" / file)), "config"]
    run = subprocess.run(command, env={"PATH": os.defpath} | variables, capture_output=True, text=True, cwd="/")
    assert (run.returncode, run.stderr) == (0, ""), run.stderr
    # docker-compose has brought the system's Python a reader of YAML.
    convert = ["/usr/bin/python3", "-c", "import json, sys, yaml; json.dump(yaml.safe_load(sys.stdin), sys.stdout)"]
    services = json.loads(subprocess.check_output(convert, input=run.stdout.replace("$$", "$"), text=True))["services"]
    for service in services.values():
        for at, mount in enumerate(service["volumes"]):
            if isinstance(mount, str):
                source, target, mode = mount.split(":")
                mount = {"source": source, "target": target, "read_only": mode == "ro"}
            service["volumes"][at] = (mount["source"], mount["target"], "ro" if mount.get("read_only") else "rw")
    return services


class Image:
    def __init__(self, folder):
        self.mounts = []
        self.variables = ["PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"]
        if "MVA_IMAGE_ROOT" in os.environ:
            self.root = Path(os.environ["MVA_IMAGE_ROOT"])
            settings = json.loads(Path(os.environ["MVA_IMAGE_JSON"]).read_text())["OCIv1"]["config"]
            assert (settings["User"], settings["WorkingDir"]) == ("mva", "/home/mva")
            self.variables += settings["Env"]
        else:
            self.stand_in(folder)

    def stand_in(self, folder):
        self.root = folder / "root"
        recipe = (SOURCE / "docker/Dockerfile").read_text().replace("\\\n", "").rpartition("\nFROM ")[2]
        self.variables += re.findall(r"(?m)^ENV (.*)", recipe)
        for name in ["usr", "etc", "proc", "sys", "dev", "tmp"]:
            (self.root / name).mkdir(parents=True)
        for name in ["/home/mva", *re.search(r"install -d -o mva (.*)", recipe)[1].split()]:
            (self.root / name[1:]).mkdir(parents=True)
            os.chown(self.root / name[1:], USER, USER)
        for name in ["bin", "sbin", "lib", "lib64"]:
            (self.root / name).symlink_to(f"usr/{name}")
        (folder / "bin").mkdir()
        for program in [PROGRAM, *SOURCE.glob("docker/mva-*")]:
            shutil.copy(program, folder / "bin")
        (folder / "passwd").write_text(f"root:x:0:0::/:/bin/sh\nmva:*:{USER}:{USER}::/home/mva:/bin/bash\n")
        self.mounts = [("/usr", "/usr", "ro"), ("/etc", "/etc", "ro")]
        self.mounts += [(folder / "bin", "/usr/local/bin", "ro"), (folder / "passwd", "/etc/passwd", "ro")]


class Container:
    def __init__(self, command, variables, log):
        self._log, self._root = log, variables["ROOT"]
        with log.open("w") as file:
            self.process = subprocess.Popen(command, env=variables, stdin=subprocess.DEVNULL, stdout=file, stderr=file)

    def log(self):
        return self._log.read_text()

    def wait(self, status=0):
        """Returns its log."""
        assert self.process.wait(PATIENCE) == status, f"status {self.process.returncode}: {self.log()}"
        return self.log()

    def execute(self, script):
        """As `docker exec`."""
        enter = ["nsenter", "--all", "--target", str(*children_of(self.process.pid))]
        enter += ["chroot", f"--userspec={USER}:{USER}", self._root, "/bin/sh", "-c", script]
        subprocess.run(enter, stdin=subprocess.DEVNULL, timeout=PATIENCE, check=True)

    def stop(self):
        os.kill(*children_of(self.process.pid), signal.SIGTERM)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Project(ExitStack):
    """Its volumes and its network last while it is entered."""

    def __init__(self, file):
        super().__init__()
        self.file = file
        self.configure()

    def configure(self, **variables):
        """For the containers that start from now on."""
        self.services = services_of(COMPOSES[-1], [self.file], {key: str(own) for key, own in variables.items()})

    def __enter__(self):
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.image = Image(self.folder)
        addresses = {}
        for number, (name, service) in enumerate(self.services.items(), 1):
            (settings,) = service["networks"].values()
            addresses[name] = (settings or {}).get("ipv4_address", f"10.99.0.{number}")
        (self.folder / "hosts").write_text(etc_hosts(addresses))
        self.network = self.enter_context(Network(addresses))
        self.started = 0
        return self

    def volume(self, name):
        return self.folder / "volumes" / name

    def start(self, name, *command):
        service = self.services[name]
        mounts = [*self.image.mounts, (self.folder / "hosts", "/etc/hosts", "ro")]
        mounts += [(self.prepare_mount(source, target), target, mode) for source, target, mode in service["volumes"]]
        own = [f"{key}={value}" for key, value in service["environment"].items()]
        words = [*(word for mount in mounts for word in mount), "--", *self.image.variables, *own]
        variables = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOST": service.get("hostname", "0123abcd")}
        self.started += 1
        container = Container(
            self.network.on(name, ENTER, *words, *(command or service["command"])),
            variables | {"ROOT": str(self.image.root), "ID": str(USER)},
            self.folder / f"{self.started}.log",
        )
        self.callback(container.kill)
        return container

    def prepare_mount(self, source, target):
        """As Docker does: what is missing is made as root, and an empty volume takes its place's owner."""
        place = self.image.root / target[1:]
        path = Path(source) if source.startswith("/") else self.volume(source)
        if not path.exists():
            path.mkdir(parents=True)
        place.parent.mkdir(parents=True, exist_ok=True)
        place.mkdir(exist_ok=True) if path.is_dir() else place.touch()
        if not source.startswith("/") and not any(path.iterdir()):
            assert not any(place.iterdir())
            os.chown(path, place.stat().st_uid, place.stat().st_gid)
        return path

    def up(self):
        """Starts all in the order of their dependencies, and returns them by name."""
        containers = {}

        def start(name):
            for other, need in self.services[name].get("depends_on", {}).items():
                if other not in containers:
                    start(other)
                if need["condition"] == "service_completed_successfully":
                    containers[other].wait()
            containers[name] = self.start(name)

        for name in self.services:
            if name not in containers:
                start(name)
        return containers
