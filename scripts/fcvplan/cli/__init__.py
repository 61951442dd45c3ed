"""The `fcvplan` command: one module for each subcommand."""
