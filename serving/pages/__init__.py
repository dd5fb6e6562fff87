"""The pages for people. Rendered here, with a little script, and loading nothing from other hosts."""
