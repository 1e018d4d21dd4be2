"""A running `follow`, which a test gives one change at a time."""

import contextlib
import json
import subprocess
import threading

from harness import wait_until


class Following:
    def __init__(self, case, command):
        self.process = case.start([*command, "--changes", "-", "--quiet"], stdin=subprocess.PIPE)
        self.answers, self.said, self.sent = [], [], 0
        self.readers = [
            threading.Thread(target=self.answers.extend, args=[map(json.loads, self.process.stdout)], daemon=True),
            threading.Thread(target=self.said.extend, args=[self.process.stderr], daemon=True),
        ]
        for reader in self.readers:
            reader.start()
        case.addCleanup(self.end, self.process.terminate)

    def send(self, change):
        self.sent += 1
        self.process.stdin.write(json.dumps(change) + "\n")
        self.process.stdin.flush()

    def wait(self, holds=lambda answer: True):
        """For a last line that answers all changes, or refuses one."""

        def last():
            has_ended = not self.readers[0].is_alive()
            for answer in self.answers[-1:]:
                if ("error" in answer or answer["changes"]["read"] == self.sent) and holds(answer):
                    return answer
            assert not has_ended, self.said
            return None

        return wait_until(last)

    def ask(self, change):
        lines = len(self.answers)
        self.send(change)
        return self.wait(lambda _: len(self.answers) > lines)

    def end(self, how=lambda: None):
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        how()
        wait_until(lambda: self.process.poll() is not None)
        for reader, stream in zip(self.readers, (self.process.stdout, self.process.stderr), strict=True):
            reader.join()
            stream.close()
        return self.process.returncode
