"""Accuracy, speed and streaming measurements. docs/benchmarks.md has the commands and their results."""
