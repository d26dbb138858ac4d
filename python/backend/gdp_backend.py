"""The build backend (PEP 517). It needs Go and nothing from a package index.

The release tool makes the wheel, so that pip builds the same file as a release holds.
"""

import io
import os
import shutil
import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    """Build the program, and write a wheel for this system that carries it."""
    if shutil.which("go") is None:
        raise SystemExit("Building gdp from source needs Go (https://go.dev/dl). A wheel does not.")
    folder = os.path.abspath(wheel_directory)
    command = ["go", "run", "-trimpath", "./tools/release", "-wheel", "-out", folder]
    environment = {**os.environ, "CGO_ENABLED": "0"}
    return Path(
        subprocess.check_output(command, cwd=_ROOT, env=environment, text=True).strip()
    ).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """Write the files that git tracks, since the wheel is built from the whole project."""
    with tempfile.TemporaryDirectory() as folder:
        wheel = build_wheel(folder)
        stem = "-".join(wheel.split("-")[:2])
        with zipfile.ZipFile(Path(folder, wheel)) as members:
            metadata = members.read(f"{stem}.dist-info/METADATA")
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=_ROOT, text=True)
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for name in filter(None, tracked.split("\0")):
            archive.add(_ROOT / name, f"{stem}/{name}")
        header = tarfile.TarInfo(f"{stem}/PKG-INFO")
        header.size = len(metadata)
        archive.addfile(header, io.BytesIO(metadata))
    return f"{stem}.tar.gz"
