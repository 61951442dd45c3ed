"""Hold a case against published results, and fit the inputs that no source gives."""
