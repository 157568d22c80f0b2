"""Searching for the inputs on which a program is worst."""
