"""`fcvplan run`: Snakemake on the packaged workflow, in the current folder."""

import argparse
import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from fcvplan.cli.options import CONFIG, workflow_folder
from fcvplan.errors import ConfigError

HELP = """\
usage: fcvplan run [--slurm] [--full-output] [--show-snakefile] [Snakemake arguments]

Run the study in config/config.yaml, on all cores unless --cores is given.
A run that was stopped or killed goes on from where it was.

  --slurm           submit the jobs to Slurm, with the packaged profile
  --full-output     show Snakemake's account of every job, in place of the progress bar
  --show-snakefile  print the Snakefile's path, for use as a Snakemake module

Anything else goes to Snakemake, such as --dry-run, --configfile FILE or a target.
See `snakemake --help`."""
_STOPS = (signal.SIGINT, signal.SIGTERM)


def add_parser(commands: argparse._SubParsersAction) -> None:
    # With a prefix that nobody can type, argparse leaves every option for Snakemake.
    parser = commands.add_parser(
        "run", help="run the whole study in the current folder", prefix_chars="\0", add_help=False
    )
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    given = _peek(args.arguments)
    snakefile = workflow_folder() / "Snakefile"
    if given.help or given.show_snakefile:
        print(HELP if given.help else snakefile)
        return 0
    folder = Path(given.directory)
    if not (given.configfile or given.config or (folder / CONFIG).is_file()):
        raise ConfigError(
            f"There is no {CONFIG} in {folder.resolve()}. "
            "Make a study with `fcvplan init DIR`, and run this in DIR."
        )
    defaults = []
    if given.slurm:
        defaults += ["--profile", str(workflow_folder() / "config" / "slurm")]
    elif not (given.cores or given.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        defaults += ["--cores", "all"]
    if not (given.full_output or given.logger or given.quiet):
        defaults += ["--logger", "fcvplan"]
    # This goes last, so that no option before it takes a target for its value.
    defaults += ["--snakefile", str(snakefile)]
    passed = [word for word in args.arguments if word not in ("--slurm", "--full-output")]
    with TemporaryDirectory() as scratch:
        stand_ins = {file: _readable(file, Path(scratch)) for file in given.configfile or []}
        return _snakemake([*defaults, *(stand_ins.get(word, word) for word in passed)], folder)


def _peek(arguments: list[str]) -> argparse.Namespace:
    """Our own options, and those of Snakemake's that change what we add."""
    parser = argparse.ArgumentParser("fcvplan run", add_help=False, allow_abbrev=False)
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--slurm", action="store_true")
    parser.add_argument("--full-output", action="store_true")
    parser.add_argument("--show-snakefile", action="store_true")
    parser.add_argument("--directory", "-d", default=".")
    parser.add_argument("--configfile", "--configfiles", nargs="+")
    parser.add_argument("--config", "-C")
    parser.add_argument("--cores", "-c", "--jobs", "-j", nargs="?", const="all")
    parser.add_argument("--profile", "--executor", "-e")
    parser.add_argument("--logger")
    parser.add_argument("--quiet", "-q", nargs="?", const="all")
    return parser.parse_known_args(arguments)[0]


def _readable(file: str, scratch: Path) -> str:
    """Snakemake reads a config file before the workflow can, and does not say where a fault is."""
    from fcvplan.workflow.config import UNREADABLE, naming_lines, read_config

    if not Path(file).is_file():
        raise ConfigError(
            f"There is no config file {file}. If it is a target, put it before --configfile."
        )
    try:
        read_config(Path(file))
    except ConfigError as error:
        content = naming_lines(Path(file)) | {UNREADABLE: str(error)}
        (scratch / "config.json").write_text(json.dumps(content, default=str))
        return str(scratch / "config.json")
    return file


def _snakemake(arguments: list[str], folder: Path) -> int:
    """A mark stays behind if the run is killed outright, as Snakemake's lock then does."""
    snakemake = [sys.executable, "-P", "-m", "snakemake"]
    mark = folder / ".snakemake" / f"fcvplan-run@{socket.gethostname()}"
    # Another machine's mark may be of a run that is still going.
    if list(mark.parent.glob("fcvplan-run@*")) == [mark] and not _snakemake_runs_in(folder):
        empty = ["--snakefile", os.devnull, "--directory", str(folder)]
        subprocess.run([*snakemake, *empty, "--unlock"], capture_output=True)
    with suppress(OSError):
        mark.parent.mkdir(exist_ok=True)
        mark.touch()
    received = []
    with subprocess.Popen([*snakemake, *arguments]) as process:

        def pass_on(number: int, frame: object) -> None:
            received.append(number)
            process.terminate()

        usual = {number: signal.signal(number, pass_on) for number in _STOPS}
        process.wait()
    for number, handler in usual.items():
        signal.signal(number, handler)
    if process.returncode >= 0:
        with suppress(OSError):
            mark.unlink()
    return 128 + received[0] if received else int(process.returncode != 0)


def _snakemake_runs_in(folder: Path) -> bool:
    import psutil

    return any(
        any(Path(word).stem == "snakemake" for word in process.info["cmdline"] or [])
        and process.info["cwd"] in (None, str(folder.resolve()))
        for process in psutil.process_iter(["cmdline", "cwd"])
    )
