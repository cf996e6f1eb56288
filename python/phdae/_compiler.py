"""Compiles a model's C source, keeps the build in the user's cache, and loads it."""
from __future__ import annotations

import ctypes
import functools
import hashlib
import os
import platform
import re
import shlex
import stat
import subprocess
import tempfile
from pathlib import Path

from ._plugins import share_library
from .errors import warn

# Those that phdae/simd.h asks for. None of them drops NaN or reorders a sum.
FLAGS = ["-std=c11", "-O2", "-shared", "-fPIC", "-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math",
         "-ffp-contract=fast", *(["-march=native"] if platform.machine() in ("x86_64", "aarch64") else [])]
OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH


class Library:
    """Compiled code, which stays loaded for the life of the process."""

    def __init__(self, source: str) -> None:
        self.source = source
        share_library()
        self._code = ctypes.CDLL(str(build_of(source)))

    def __reduce__(self) -> tuple[type[Library], tuple[str]]:
        return Library, (self.source,)

    def address(self, name: str) -> int:
        return ctypes.cast(self._code[name], ctypes.c_void_p).value or 0


def build_of(source: str) -> Path:
    command = [*(shlex.split(os.environ.get("CC", "")) or ["cc"]), *FLAGS]
    headers = [header.read_bytes() for header in sorted(include_folder().glob("phdae/*.h"))]
    key = hashlib.sha256(repr((source, command, headers, machine())).encode()).hexdigest()
    path = cache_folder() / f"{key}.so"
    if not (os.path.lexists(path) and is_private(path)):
        compile_to(path, source, command)
    return path


def include_folder() -> Path:
    """pip puts the headers into the package, but an editable install leaves them in the checkout."""
    package = Path(__file__).resolve().parent
    for folder in package / "include", package.parents[1] / "include":
        if (folder / "phdae" / "phdae.h").is_file():
            return folder
    raise RuntimeError(f"phdae's C headers are missing from {package / 'include'}; install the package again")


@functools.cache
def machine() -> tuple[object, ...]:
    """What a build is tied to, since the nodes of a cluster share a home but not a processor."""
    try:
        processor = Path("/proc/cpuinfo").read_text(errors="replace").split("\n\n")[0]
    except OSError:
        processor = ""
    features = re.findall(r"^(?:flags|Features)\s*:.*", processor, re.MULTILINE) or platform.node()
    return platform.machine(), platform.libc_ver(), features


def compile_to(path: Path, source: str, command: list[str]) -> None:
    """The file appears whole or not at all, however many processes build it at once."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        Path(scratch, "model.c").write_text(source, encoding="ascii")
        built = Path(scratch, "model.so")
        run_compiler([*command, f"-I{include_folder()}", f"{scratch}/model.c", "-o", str(built), "-lm"])
        built.chmod(0o700)
        with built.open("rb") as file:
            os.fsync(file.fileno())
        built.replace(path)


def run_compiler(command: list[str]) -> None:
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise RuntimeError(f"phdae.symbolic needs a C compiler, but {command[0]} cannot be run: {error.strerror}. "
                           "Install gcc, or name a compiler in the environment variable CC") from None
    if done.returncode != 0:
        raise RuntimeError(f"the C compiler failed with the status {done.returncode}:\n{shlex.join(command)}\n"
                           f"{done.stderr[:2000]}")


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME", "")
    try:
        return private_folder(Path(base if os.path.isabs(base) else Path.home() / ".cache", "phdae"))
    except (OSError, RuntimeError) as error:
        warn(os.fsencode(f"compiled models are not cached: {error}. Set XDG_CACHE_HOME to a folder of your own"))
    return private_folder(Path(temporary_folder().name))


@functools.cache
def temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="phdae-")


def private_folder(folder: Path) -> Path:
    """What is in it will be run, so nobody else may be able to change it, or to swap a folder on the way to it."""
    folder = folder.resolve()
    for part in (*reversed(folder.parents), folder):
        if not part.exists():
            part.mkdir(mode=0o700, exist_ok=True)
        if not (is_private(part) if part == folder else keeps_its_entries(part)):
            raise PermissionError(f"other users can write to {part}")
    if not os.access(folder, os.W_OK):
        raise PermissionError(f"{folder} is read-only")
    return folder


def is_private(path: Path) -> bool:
    status = path.lstat()
    return status.st_uid == os.geteuid() and not status.st_mode & OTHERS_WRITE


def keeps_its_entries(folder: Path) -> bool:
    """In a sticky folder, such as /tmp, others can add entries but cannot replace ours."""
    status = folder.lstat()
    owners = (os.geteuid(), os.stat("/").st_uid)  # within a container, root may go by another number
    return status.st_uid in owners and bool(status.st_mode & stat.S_ISVTX or not status.st_mode & OTHERS_WRITE)
