"""Read and write tables as people save them. Nothing here knows what a table means."""
