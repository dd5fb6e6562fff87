"""How good a model is, where it fails, and what more labels would buy."""
