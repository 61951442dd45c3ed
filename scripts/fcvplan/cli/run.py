"""`fcvplan run`: the packaged workflow, in the current folder."""

import argparse
import os
from pathlib import Path

from fcvplan.cli.packaged import CONFIG, workflow_folder
from fcvplan.errors import ConfigError

HELP = """\
usage: fcvplan run [--slurm] [--show-snakefile] [Snakemake arguments]

Run the study in config/config.yaml, on all cores unless --cores is given.
A run that was stopped or killed goes on from where it was.

  --slurm           submit the jobs to Slurm, with the packaged profile
  --show-snakefile  print the Snakefile's path, for use as a Snakemake module

Anything else goes to Snakemake, such as --dry-run, --configfile FILE or a target.
See `snakemake --help`."""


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
    defaults = ["--snakefile", str(snakefile)]
    if given.slurm:
        defaults += ["--profile", str(workflow_folder() / "config" / "slurm")]
    elif not (given.cores or given.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        defaults += ["--cores", "all"]
    passed = [argument for argument in args.arguments if argument != "--slurm"]
    # This flag goes last, so that no option before it takes a target for its value.
    return _snakemake([*defaults, "--rerun-incomplete", *passed], folder)


def _peek(arguments: list[str]) -> argparse.Namespace:
    """Our own options, and those of Snakemake's that change what we add."""
    parser = argparse.ArgumentParser("fcvplan run", add_help=False, allow_abbrev=False)
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--slurm", action="store_true")
    parser.add_argument("--show-snakefile", action="store_true")
    parser.add_argument("--directory", "-d", default=".")
    parser.add_argument("--configfile", "--configfiles")
    parser.add_argument("--config", "-C")
    parser.add_argument("--cores", "-c", "--jobs", "-j", nargs="?", const="all")
    parser.add_argument("--profile", "--executor", "-e")
    return parser.parse_known_args(arguments)[0]


def _snakemake(arguments: list[str], folder: Path) -> int:
    from snakemake.cli import main

    from fcvplan.cli.resume import resuming

    with resuming(folder.resolve()):
        try:
            main(arguments)
        except SystemExit as stop:
            return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0
