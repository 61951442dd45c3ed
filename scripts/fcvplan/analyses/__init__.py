"""What is asked of the plans: which inputs matter, and how far the answer can be trusted."""
