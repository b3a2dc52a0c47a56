"""Finds the peers, and installs those that are missing."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

SOURCES = Path(__file__).resolve().parents[1] / "peers"
JAVA = os.environ.get("JAVA", "java")
JARS = {
    "saxon": os.environ.get("SAXON_CLASSPATH", "/usr/share/java/Saxon-HE.jar"),
    "basex": os.environ.get("BASEX_CLASSPATH", "/usr/share/java/basex.jar"),
}
JVM_PACKAGES = ["default-jdk-headless", "libsaxonhe-java", "basex"]
DEBIAN_PACKAGES = {
    "pugixml": ["g++", "libpugixml-dev"],
    "saxon": JVM_PACKAGES,
    "basex": JVM_PACKAGES,
    "jq": ["jq"],
    "lua": ["lua5.4"],
    "xmllint": ["libxml2-utils"],
}
PYTHON_PACKAGES = {"lxml": "lxml", "saxonc": "saxonche"}
ALL = ("pugixml", "lxml", "saxonc", "saxon", "basex", "jq", "lua", "xmllint")


@dataclass(frozen=True)
class Peer:
    command: list[str]
    version: str
    # How many times longer than the others it repeats a workload, to warm up.
    patience: int = 1


def find(name: str, work: Path) -> Peer | None:
    for has_installed in (False, True):
        try:
            return _locate(name, work)
        except (OSError, subprocess.CalledProcessError) as error:
            if has_installed or not _install(name, work):
                print(f"warning: {name} is left out: {error}", file=sys.stderr)
                break
    return None


def _locate(name: str, work: Path) -> Peer:
    finders: dict[str, Callable[[], Peer]] = {
        "pugixml": lambda: _pugixml(work),
        "lxml": lambda: _python(name, work),
        "saxonc": lambda: _python(name, work),
        "saxon": lambda: _jvm(name, work, "Saxon-HE", ["net.sf.saxon.Version"]),
        "basex": lambda: _jvm(name, work, "BaseX", ["org.basex.BaseX", "db:system()//version"]),
        "jq": lambda: Peer(["jq"], f"jq {_version('jq', '--version')}"),
        "lua": lambda: Peer(
            ["lua5.4", str(SOURCES / "loops.lua")], f"Lua {_version('lua5.4', '-v')}"
        ),
        "xmllint": lambda: Peer(["xmllint"], f"xmllint {_version('xmllint', '--version')}"),
    }
    return finders[name]()


def _pugixml(work: Path) -> Peer:
    source, program = SOURCES / "pugixml.cpp", work / "pugixml"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        _output("g++", "-O3", str(source), "-lpugixml", "-o", str(program))
    return Peer([str(program)], f"pugixml {_version(str(program))}")


def _python(name: str, work: Path) -> Peer:
    package, private = PYTHON_PACKAGES[name], work / "venv/bin/python"
    python = str(private) if private.exists() else sys.executable
    script = f"import importlib.metadata as m; print(m.version('{package}'))"
    command = [python, str(SOURCES / "python_peer.py"), name]
    return Peer(command, f"{package} {_version(python, '-c', script)}")


def _jvm(name: str, work: Path, title: str, ask_version: list[str]) -> Peer:
    for jars in JARS.values():
        Path(jars.split(os.pathsep)[0]).stat()
    java = [JAVA, "-Xmx8g", "-Xss64m", f"-Dorg.basex.path={work}"]
    java += ["-cp", os.pathsep.join(JARS.values())]
    version = f"{title} {_version(*java, *ask_version)} on Java {_version(JAVA, '-version')}"
    return Peer([*java, str(SOURCES / "JvmPeer.java"), name], version, patience=4)


def _install(name: str, work: Path) -> bool:
    if name in PYTHON_PACKAGES:
        environment = work / "venv"
        steps = [
            [sys.executable, "-m", "venv", "--system-site-packages", str(environment)],
            [str(environment / "bin/pip"), "install", PYTHON_PACKAGES[name]],
        ]
    else:
        steps = [["apt-get", "update"], ["apt-get", "install", "-y", *DEBIAN_PACKAGES[name]]]
        if os.geteuid() != 0 or not shutil.which("apt-get"):
            print(f"to install {name} on Debian: sudo {' '.join(steps[1])}", file=sys.stderr)
            return False
    return all(subprocess.call(step, stdout=sys.stderr) == 0 for step in steps)


def _output(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


def _version(*command: str) -> str:
    number = re.search(r"\d[\d.]*\d", _output(*command))
    return number[0] if number else "of unknown version"
