"""Check a study's config against its schema, and fill in the defaults."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from textwrap import shorten
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from fcvplan.errors import ConfigError
from fcvplan.inputs.case.load import names_a_set
from fcvplan.inputs.case.schema import PARAMETERS
from fcvplan.inputs.case.series import KINDS, series_files
from fcvplan.inputs.sheets.faults import suggest
from fcvplan.storage import PathLike, file_name
from fcvplan.workflow.config_text import followed, merged, naming_lines, read_config, read_settings

BASE = "base"
Config = dict[str, Any]

_FOLDER_NAME = re.compile(r"\w([\w .-]{0,98}\w)?")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def load_config(given: Mapping[str, Any], workflow_folder: PathLike) -> Config:
    """A config that names a case stands alone. Any other amends `config/config.yaml`."""
    if "case" not in given:
        given = merged(read_config(_default_file(workflow_folder)), given)
    schema = read_config(Path(workflow_folder, "config", "config.schema.yaml"))
    config = _completed(given, schema, ())
    errors = Draft202012Validator(schema).iter_errors(config)
    faults = sorted(fault for error in errors for fault in _explained(error))
    if not faults:
        if _has_defaults_and_hours(config):
            config = _completed(_with_less_effort(given, config, workflow_folder), schema, ())
        if not config["joint"]["enabled"] and "by" not in (given.get("recommend") or {}):
            config["recommend"]["by"] = "budget"  # the only rule that needs no joint draws
        config["study"] = config["study"] or _after_case(config["case"])
        faults = list(_other_faults(config))
    if faults:
        raise ConfigError("The config has faults:\n" + "\n".join(f"  - {f}" for f in faults[:20]))
    # Under `snakemake --directory`, a shipped case is not in the working folder.
    beside = Path(workflow_folder, config["case"])
    if not Path(config["case"]).exists() and not Path("resources").exists() and beside.exists():
        config["case"] = str(beside)
    return config


def _has_defaults_and_hours(config: Config) -> bool:
    has_hours = series_files(config["case"]) or any(config["hourly"][kind] for kind in KINDS)
    return bool(has_hours) and names_a_set(config["case"], config["parameters"], config["tables"])


def _with_less_effort(given: Mapping[str, Any], usual: Config, workflow_folder: PathLike) -> Config:
    """A plan on the hours takes far longer than one on means, so such a study asks for fewer."""
    lighter = read_config(Path(workflow_folder, "config", "on-hours.yaml"))
    by_budget = usual["recommend"]["by"] == "budget" or not usual["joint"]["enabled"]
    if "sensitivity" in given or by_budget:  # that rule needs the sensitivity draws
        del lighter["sensitivity"]
    return merged(lighter, given)


def naming_keys(files: Iterable[str | Path], settings: Sequence[str] | None) -> Config:
    """As much of `--configfile` and `--config` as tells which study a faulty config is for."""
    given: Config = {}
    for file in files:
        given |= naming_lines(followed(file))
    for setting in settings or []:
        with suppress(ConfigError):
            given |= read_settings([setting])
    return given


def named_study(given: Mapping[str, Any], workflow_folder: PathLike) -> str | None:
    """The study that a faulty config is meant for, as far as can be told."""
    if "case" not in given:
        given = naming_lines(_default_file(workflow_folder)) | dict(given)
    name, case = given.get("study"), given.get("case")
    name = str(name) if name else _after_case(str(case)) if case else ""
    return name if _FOLDER_NAME.fullmatch(name) else None


def _default_file(workflow_folder: PathLike) -> Path:
    own = Path("config", "config.yaml")
    return own if own.is_file() else Path(workflow_folder, own)


def _after_case(case: str) -> str:
    return file_name(Path(case).resolve().stem)


def _completed(value: Any, schema: Any, path: tuple[str, ...]) -> Any:
    """Add the defaults, and give each value the type that its key has."""
    if not isinstance(schema, Mapping):
        return value
    kinds = schema.get("type", [])
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if value is None and kinds == ["object"]:
        value = {}
    if isinstance(value, Mapping):
        if any(isinstance(key, bool | float) for key in value):  # as a module's host may give
            raise ConfigError(
                f"{'.'.join(path)}: YAML changes a name such as ON or 1.10. Put it in quotes."
            )
        known, others = schema.get("properties", {}), schema.get("additionalProperties")
        defaults = {key: part["default"] for key, part in known.items() if "default" in part}
        return {
            str(key): _completed(item, known.get(key, others), (*path, str(key)))
            for key, item in {**defaults, **value}.items()
        }
    if isinstance(value, list):
        return [_completed(item, schema.get("items"), path) for item in value]
    if path[-2:-1] == ("parameters",):
        # The case reads whatever is not a plain number, as it reads its own cells.
        rule = PARAMETERS.value_named(path[-1])
        return _number(value, path) if rule and rule.is_numeric else value
    if "number" in kinds or "integer" in kinds:
        value = _number(value, path)
        if isinstance(value, float) and "integer" in kinds and value.is_integer():
            return int(value)
    elif "string" in kinds:
        return json.dumps(value) if isinstance(value, int | float) else value
    word = str(value).lower()
    return None if word in ("null", "none") else _TRUTHS.get(word, value)


def _number(value: Any, path: tuple[str, ...]) -> Any:
    """The number that a value is, or else its text. One that could mean two things is refused."""
    if not isinstance(value, str | float):
        return value
    text, key = str(value), ".".join(path)
    if re.fullmatch(r"[+-]?0[\d_]+", text):
        raise ConfigError(
            f"{key}: {text} has a leading zero. Write the number with no leading zero and no "
            "thousands separator."
        )
    if re.fullmatch(r"[1-9]\d{0,2}\.000", text):
        small, large = text.removesuffix(".000"), text.replace(".", "")
        raise ConfigError(f"{key}: {text} could be {large} or {small}. Write one of those.")
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return int(text) if text.isdecimal() else float(text)
    return text


def _explained(error: ValidationError) -> Iterator[str]:
    where = ".".join(map(str, error.absolute_path))
    if error.validator in ("maxItems", "maxProperties"):
        yield f"{where}: it has {len(error.instance):,}, and the limit is {error.validator_value}."
    elif error.validator != "additionalProperties":
        given = repr(error.instance)
        yield f"{where or 'config'}: {error.message.replace(given, shorten(given, 80))}."
    else:
        known = error.schema["properties"]
        for key in error.instance.keys() - known.keys():
            yield f"{where}{'.' if where else ''}{key}: no such key. {suggest(str(key), known)}"


def _other_faults(config: Config) -> Iterator[str]:
    if not _FOLDER_NAME.fullmatch(config["study"]):
        yield "study: it names a folder, so use letters, digits, spaces, dots and dashes only."
    if config["recommend"]["by"] == "benefit" and not config["joint"]["enabled"]:
        yield "recommend.by: benefit needs the joint draws. Set joint.enabled to true."
    if config["recommend"]["by"] == "budget" and not config["sensitivity"]["enabled"]:
        yield (
            "sensitivity.enabled: the rule `budget` needs the sensitivity draws. Set this to true. "
            "Or set recommend.by to benefit, and joint.enabled to true."
        )
    if BASE in config["scenarios"]:
        yield f"scenarios.{BASE}: that is the name of the study itself. Choose another."
    if not _is_solver(name := config["solver"]["name"]):
        yield f"solver.name: Pyomo knows no solver '{name}'. Choose one such as highs or cbc."


def _is_solver(name: str) -> bool:
    """It need not be installed here, as it may be on a cluster's nodes alone."""
    if name == "highs":
        return True
    from pyomo.contrib.solver.common.factory import SolverFactory as Current
    from pyomo.environ import SolverFactory as Older

    return name in Current or name in Older
