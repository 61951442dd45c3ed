"""Make a case from a PyPSA network. Only `read` needs PyPSA itself."""
