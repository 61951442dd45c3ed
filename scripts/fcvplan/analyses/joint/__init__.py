"""Whether a plan pays when everything is uncertain at once."""
