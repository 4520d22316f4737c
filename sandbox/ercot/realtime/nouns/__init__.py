"""The queries about real time and RUC, and about prices and constraints in either market."""
