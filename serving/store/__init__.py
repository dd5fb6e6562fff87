"""The database, and every change to it. Nothing here knows about HTTP."""
