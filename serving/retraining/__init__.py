"""Retraining from people's decisions. Only `job` and `comparison` import the training libraries."""
