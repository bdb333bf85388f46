"""Entities, poses, maps, costmaps and zones."""
