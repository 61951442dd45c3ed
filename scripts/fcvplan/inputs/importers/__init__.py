"""Turn other people's files into the tables of a case."""
