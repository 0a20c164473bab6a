"""What the timing scripts share: the peer, and the flags that choose both programs."""

from __future__ import annotations

import argparse
import shlex
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent


def add_program_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tvm", default="target/release/tvm batch")
    parser.add_argument("--peer", help="a command that speaks the batch protocol (default: tycho-vm)")


def programs(args: argparse.Namespace) -> list[list[str]]:
    """Our command, and the peer's."""
    return [shlex.split(args.tvm), shlex.split(args.peer) if args.peer else tycho()]


def tycho() -> list[str]:
    """Builds the peer, and gives the command that runs it."""
    target = HERE.parent / "target/tycho-peer"
    build = ["cargo", "build", "--release", "--quiet", "--target-dir", str(target)]
    subprocess.run(build, cwd=HERE / "tycho-peer", check=True)
    return [str(target / "release/tycho-peer")]
