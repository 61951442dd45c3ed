name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # The checks install Debian's packages, and start a Slurm in namespaces of its own.
    container:
      image: python:3.11-bookworm
      options: --privileged
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - name: Once a week, take the newest releases in place of the pinned ones
        if: github.event_name == 'schedule'
        run: pip install uv && bash envs/pin.sh
      - run: bash .ci/run
