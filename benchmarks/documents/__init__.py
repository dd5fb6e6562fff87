"""Synthetic service reports and invoices with their true values, and how many of those extraction gets right."""
