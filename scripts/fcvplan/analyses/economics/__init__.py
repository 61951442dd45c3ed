"""What off-peak hydrogen costs to make: section 5.1 of the paper."""
