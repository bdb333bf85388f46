"""Labelled camera frames on disk: write them, check them, and take a world's objects from them."""
