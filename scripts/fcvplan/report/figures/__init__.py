"""One function for each figure. `report.catalogue` lists them."""
