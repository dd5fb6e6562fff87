"""Reliability statistics, and their report."""
