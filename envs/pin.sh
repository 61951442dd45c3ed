#!/usr/bin/env bash
# Pin the newest releases that pyproject.toml allows. It needs uv.
set -euo pipefail
cd "$(dirname "$0")"

pin() {
  uv pip compile -q ../pyproject.toml --universal --python-version 3.11 --fork-strategy fewest \
    --no-annotate --no-header "$@"
}

pin >requirements.txt
{
  echo "-r requirements.txt"
  pin --extra dev -c requirements.txt | grep -vxFf requirements.txt
} >requirements-dev.txt
{
  echo "-r requirements-dev.txt"
  pin --extra pypsa -c requirements-dev.txt | grep -vxF -f requirements.txt -f requirements-dev.txt
} >requirements-pypsa.txt
