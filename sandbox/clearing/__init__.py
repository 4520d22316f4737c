"""Offers and a network in, awards and prices out. `model` is cheap to import; the rest is not."""
