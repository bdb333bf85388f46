"""Spoken or typed commands become checked skill chains and behaviour trees."""
