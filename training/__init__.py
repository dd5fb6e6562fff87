"""Fitting, calibration, export, evaluation and model cards."""
