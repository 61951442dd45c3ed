"""`fcvplan run`: the packaged workflow, in the current folder."""

import argparse
import gc
import os
import shutil
import subprocess
from contextlib import chdir, nullcontext, suppress
from pathlib import Path

from fcvplan.cli.packaged import CONFIG, workflow_folder
from fcvplan.errors import ConfigError, FcvplanError

HELP = """\
usage: fcvplan run [--slurm] [--full-output] [--show-snakefile] [Snakemake arguments]

Run the study in config/config.yaml, on all cores unless --cores is given.
A run that was stopped or killed goes on from where it was.

  --slurm           submit the jobs to Slurm, with the packaged profile
  --full-output     show Snakemake's account of every job, in place of the progress bar
  --show-snakefile  print the Snakefile's path, for use as a Snakemake module

Anything else goes to Snakemake, such as --dry-run, --configfile FILE or a target.
See `snakemake --help`."""

# With these options of Snakemake's, the user has chosen what to see.
_OWN_OUTPUT = ("dryrun", "verbose", "quiet", "logger", "debug_dag", "show_failed_logs")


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
    elif not (given.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        # Snakemake's default scheduler starts a solver to choose each job.
        defaults += ["--scheduler", "greedy", *([] if given.cores else ["--cores", "all"])]
    passed = [
        argument for argument in args.arguments if argument not in ("--slurm", "--full-output")
    ]
    # This flag goes last, so that no option before it takes a target for its value.
    return _snakemake([*defaults, "--rerun-incomplete", *passed], given.full_output)


def _peek(arguments: list[str]) -> argparse.Namespace:
    """Our own options, and those of Snakemake's that change what we add."""
    parser = argparse.ArgumentParser("fcvplan run", add_help=False, allow_abbrev=False)
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--slurm", action="store_true")
    parser.add_argument("--full-output", action="store_true")
    parser.add_argument("--show-snakefile", action="store_true")
    parser.add_argument("--directory", "-d", default=".")
    parser.add_argument("--configfile", "--configfiles")
    parser.add_argument("--config", "-C")
    parser.add_argument("--cores", "-c", "--jobs", "-j", nargs="?", const="all")
    parser.add_argument("--profile", "--executor", "-e")
    return parser.parse_known_args(arguments)[0]


def _snakemake(arguments: list[str], full_output: bool) -> int:
    gc.set_threshold(50_000)  # Snakemake's imports make many objects, and little garbage
    _import_slurm_plugin()
    from snakemake.cli import args_to_api, parse_args

    from fcvplan.cli.progress import showing_progress
    from fcvplan.workflow.runner.stopping import received

    try:
        parser, args = parse_args(arguments)
        _check_config_files(args)
        as_asked = full_output or any(getattr(args, option) for option in _OWN_OUTPUT)
        with nullcontext() if as_asked else showing_progress():
            succeeded = args_to_api(args, parser)
    except SystemExit as stop:
        if isinstance(stop.code, str):
            raise FcvplanError(stop.code) from None
        raise
    except Exception as error:
        raise FcvplanError(error) from None
    return 128 + received[0] if received else int(not succeeded)


def _check_config_files(args: argparse.Namespace) -> None:
    """Snakemake reads these before the workflow can, and does not say where a fault is."""
    from fcvplan.workflow.config import named_study, naming_lines, read_config
    from fcvplan.workflow.runner.attach import withdraw

    for path in map(Path, args.configfile or []):
        if not path.is_file():
            raise ConfigError(
                f"There is no config file {path}. If it is a target, put it before --configfile."
            )
        try:
            read_config(path)
        except ConfigError as error:
            named = naming_lines(path)
            with chdir(args.directory or "."):
                notes = [] if args.dryrun else withdraw(named_study(named, workflow_folder()))
            raise ConfigError("\n".join([str(error), *notes])) from None


def _import_slurm_plugin() -> None:
    """Snakemake imports every plugin, and this one fails where there is no `which` to call."""
    if not shutil.which("which"):
        from unittest.mock import patch

        no_slurm = subprocess.CalledProcessError(1, "which")
        with suppress(ImportError), patch("subprocess.check_output", side_effect=no_slurm):
            import snakemake_executor_plugin_slurm  # noqa: F401
