"""What one run was asked for, and the programs and inputs that it needs, each made on first use."""

import argparse
import json
import os
import platform
import re
import subprocess
from functools import cached_property
from pathlib import Path

from . import inputs, peers

ROOT = Path(__file__).resolve().parents[2]


class SetupError(Exception):
    """The run cannot go on."""


class Setup:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._peers: dict[str, peers.Peer | None] = {}
        self.work: Path = arguments.work.resolve()
        self.is_smoke: bool = arguments.smoke
        # How long one measurement repeats its work.
        self.seconds = 0.02 if self.is_smoke else 0.5
        self.work.mkdir(parents=True, exist_ok=True)

    def wants(self, section: str, name: str) -> bool:
        return bool(self._arguments.filter.match(f"{section}/{name}"))

    def size(self, full: int) -> int:
        return max(1, full // 100) if self.is_smoke else full

    def runs(self, full: int) -> int:
        return 1 if self.is_smoke else full

    @cached_property
    def xpath4(self) -> str:
        return self._program(self._arguments.xpath4, "xpath4-cli")

    @cached_property
    def probe(self) -> str:
        return self._program(self._arguments.probe, "xpath4-benches")

    @cached_property
    def sweep(self) -> str:
        return self._program(None, "xpath4-sweep")

    def peer(self, name: str) -> peers.Peer | None:
        """The peer of this name, or None if it was not chosen or cannot be installed."""
        if name in self._arguments.peers and name not in self._peers:
            self._peers[name] = peers.find(name, self.work, self._arguments.basex)
        return self._peers.get(name)

    def input(self, name: str) -> Path:
        file = self.work / name
        if not file.exists():
            if name.startswith("xmark") and not self._arguments.xmark:
                raise SetupError(f"{name} is made from XMarkAuction.xml: name it with --xmark")
            # An interrupted run must not leave half an input.
            self.write("partial", inputs.make(name, self._arguments.xmark)).replace(file)
        return file

    def write(self, name: str, text: str) -> Path:
        (self.work / name).write_text(text, encoding="utf-8")
        return self.work / name

    def describe(self) -> list[str]:
        """The machine, and the peers that have run so far."""
        details = Path("/proc/cpuinfo")
        model = re.search(r"model name\s*: (.*)", details.read_text() if details.exists() else "")
        machine = f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
        versions = [peer.version for peer in self._peers.values() if peer]
        return [machine, platform.system(), *versions, *["smoke run"] * self.is_smoke]

    def _program(self, given: Path | None, package: str) -> str:
        if given:
            return str(given.resolve(strict=True))
        build = [os.environ.get("CARGO", "cargo"), "build", "--package", package]
        build += ["--profile", self._arguments.profile, "--message-format=json-render-diagnostics"]
        messages = map(json.loads, subprocess.check_output(build, cwd=ROOT).splitlines())
        return str([each["executable"] for each in messages if each.get("executable")][-1])
