"""Measure speed, memory and accuracy, each against a yardstick in the same run."""
