"""A case: the tables that describe a region, read and checked."""
