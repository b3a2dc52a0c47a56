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
BASEX_VERSION = "string(db:system()//version)"
CONDA_PACKAGES = ["saxon-he", "openjdk=21"]
DEBIAN_PACKAGES = {
    "pugixml": ["g++", "libpugixml-dev"],
    "jq": ["jq"],
    "lua": ["lua5.4"],
    "xmllint": ["libxml2-utils"],
}
PYTHON_PACKAGES = {"lxml": "lxml", "saxonc": "saxonche", "duckdb": "duckdb"}
ALL = ("pugixml", "lxml", "saxonc", "saxon", "basex", "jq", "lua", "xmllint", "duckdb")


@dataclass(frozen=True)
class Peer:
    command: list[str]
    version: str
    # How many times longer than the others it repeats a workload, to warm up.
    warm_up_factor: int = 1


def find(name: str, work: Path, basex: Path | None) -> Peer | None:
    if name == "basex" and not basex:
        print("warning: basex is left out: name its jar with --basex", file=sys.stderr)
        return None
    for has_installed in (False, True):
        try:
            return _locate(name, work, basex)
        except (OSError, subprocess.CalledProcessError) as error:
            if has_installed or not _install(name, work):
                print(f"warning: {name} is left out: {error}", file=sys.stderr)
                break
    return None


def _locate(name: str, work: Path, basex: Path | None) -> Peer:
    finders: dict[str, Callable[[], Peer]] = {
        "pugixml": lambda: _pugixml(work),
        "lxml": lambda: _python(name, work),
        "saxonc": lambda: _python(name, work),
        "duckdb": lambda: _python(name, work),
        "saxon": lambda: _jvm(name, work, None, "Saxon-HE", ["net.sf.saxon.Version"]),
        "basex": lambda: _jvm(name, work, basex, "BaseX", ["org.basex.BaseX", BASEX_VERSION]),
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


def _jvm(name: str, work: Path, jar: Path | None, title: str, ask_version: list[str]) -> Peer:
    tools, classes, main = work / "jvm/bin", work / "classes", f"{name.title()}Peer"
    jars = [jar.resolve(strict=True)] if jar else (work / "jvm/lib/SaxonHE").rglob("*.jar")
    path = ["-cp", os.pathsep.join(map(str, [*sorted(jars), classes]))]
    sources = [str(SOURCES / f"{each}.java") for each in ("JvmPeer", main)]
    _output(str(tools / "javac"), *path, "-d", str(classes), *sources)
    java = [str(tools / "java"), "-Xmx8g", "-Xss64m", f"-Dorg.basex.path={work}", *path]
    version = f"{title} {_version(*java, *ask_version)} on Java {_version(*java, '-version')}"
    return Peer([*java, main], version, warm_up_factor=4)


def _install(name: str, work: Path) -> bool:
    if name in PYTHON_PACKAGES:
        environment = work / "venv"
        steps = [
            [sys.executable, "-m", "venv", "--system-site-packages", str(environment)],
            [str(environment / "bin/pip"), "install", PYTHON_PACKAGES[name]],
        ]
    elif name in ("saxon", "basex"):
        if not (conda := shutil.which("micromamba") or shutil.which("conda")):
            print(f"to install Java for {name}, put micromamba on the PATH", file=sys.stderr)
            return False
        place = ["--prefix", str(work / "jvm"), "--override-channels", "--channel", "conda-forge"]
        steps = [[conda, "create", "--yes", "--quiet", *place, *CONDA_PACKAGES]]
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
