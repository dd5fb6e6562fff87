"""The card template, and the cards of the starter and benchmark models. Data only."""
